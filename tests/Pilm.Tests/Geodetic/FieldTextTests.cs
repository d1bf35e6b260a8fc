using System.Globalization;
using Pilm.Networks.Input.DynAdjust;
using Pilm.Sparse;

namespace Pilm.Tests.Geodetic;

public class FieldTextTests
{
    [Fact]
    public void A_field_gives_the_same_bits_as_the_library()
    {
        string[][] parts =
        [
            ["", " ", "          ", "\t"],
            ["", "", "-", "+"],
            ["", "0", "7", "4052051", "999999999999999", "123456789012345678901"],
            ["", ".", ".", ".", ","],
            ["", "0", "00001", "7674", "2345678901", "9007199254740993"],
            ["", "", "e-05", "E+07", "e-12", "e-22", "e+22", "e-30", "e5", "e", "e-", "e-0x", "e-005"],
            ["", "", "", " ", "x"],
        ];
        var random = new SeededRandom(1);
        for (int round = 0; round < 50_000; round++)
        {
            string text = string.Concat(parts.Select(choices => choices[random.Next(choices.Length)]));
            bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double exact);
            Assert.Equal((text, isNumber), (text, FieldText.TryParse(text, out double value)));
            Assert.Equal(BitConverter.DoubleToInt64Bits(exact), BitConverter.DoubleToInt64Bits(value));
            Assert.Equal(text.Trim(), FieldText.Trim(text).ToString());
        }
    }
}
