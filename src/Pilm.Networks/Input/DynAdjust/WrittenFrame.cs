using System.Globalization;
using Pilm.Networks.Geodesy.Frames;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>A reference frame and an epoch, as a file names them. Either may be blank.</summary>
internal readonly record struct WrittenFrame(string Name, string Epoch)
{
    private const string DefaultName = "GDA2020";

    // Satellite geodesy is no older, and a later year is a slip.
    private const int FirstYear = 1950;
    private const int LastYear = 2100;

    /// <summary>With the file's parts where its own are blank. The file's epoch is of the file's frame.</summary>
    public WrittenFrame Or(WrittenFrame ofFile)
    {
        if (Name != "" && Epoch != "")
            return this;
        bool inheritsEpoch =
            Epoch == "" && (Name == "" || ReferenceFrame.KeyOf(Name) == ReferenceFrame.KeyOf(ofFile.Name));
        return new WrittenFrame(Name == "" ? ofFile.Name : Name, inheritsEpoch ? ofFile.Epoch : Epoch);
    }

    public DatedFrame Resolve() => new(ReferenceFrame.Named(Name == "" ? DefaultName : Name), YearOf(Epoch));

    // From dd.mm.yyyy or a decimal year. Otherwise NaN.
    private static double YearOf(string epoch)
    {
        CultureInfo culture = CultureInfo.InvariantCulture;
        double year;
        if (DateOnly.TryParseExact(epoch, "d.M.yyyy", culture, DateTimeStyles.None, out DateOnly date))
            year = date.Year + (date.DayOfYear - 1) / (DateTime.IsLeapYear(date.Year) ? 366.0 : 365.0);
        else if (!double.TryParse(epoch, NumberStyles.AllowDecimalPoint, culture, out year))
            return double.NaN;
        return year is >= FirstYear and <= LastYear ? year : double.NaN;
    }
}
