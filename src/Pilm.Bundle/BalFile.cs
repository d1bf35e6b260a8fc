using System.Buffers;
using System.Globalization;
using System.Text;

namespace Pilm.Bundle;

/// <summary>The text format of Agarwal, Snavely, Seitz and Szeliski, "Bundle Adjustment in the Large".</summary>
internal static class BalFile
{
    // The camera, the point, and the pixel's x and y.
    private const int NumbersPerObservation = 4;

    public static BundleJob Read(string path, ReadOnlySpan<byte> text)
    {
        var numbers = new NumberReader(path, text);
        long cameras = numbers.Index(int.MaxValue, "the number of cameras");
        long points = numbers.Index(int.MaxValue, "the number of points");
        long observations = numbers.Index(int.MaxValue, "the number of observations");
        long unknowns = Reprojection.CameraSize * cameras + Reprojection.PointSize * points;
        if (cameras == 0 || points == 0 || observations == 0)
            throw numbers.Fault("there must be at least one camera, one point and one observation.");

        // Every number takes two bytes or more, so a header cannot make us reserve more than the file could fill.
        long promisedNumbers = NumbersPerObservation * observations + unknowns;
        if (2 * promisedNumbers > text.Length)
            throw numbers.Fault(
                $"the header promises {cameras} cameras, {points} points and {observations} observations, "
                    + $"but the file has only {text.Length} bytes."
            );

        var sightings = new int[2 * observations];
        var pixels = new double[2 * observations];
        for (int at = 0; at < sightings.Length; at += 2)
        {
            sightings[at] = numbers.Index(cameras, "the camera");
            sightings[at + 1] = numbers.Index(points, "the point");
            pixels[at] = numbers.Next();
            pixels[at + 1] = numbers.Next();
        }
        var start = new double[unknowns];
        for (int at = 0; at < start.Length; at++)
            start[at] = numbers.Next();
        if (!numbers.Token().IsEmpty)
            throw numbers.Fault("there are more numbers than the header promises.");
        return new BundleJob((int)cameras, sightings, pixels, start);
    }

    /// <summary>Every number is written so that it reads back exactly.</summary>
    public static void Write(Stream stream, BundleJob job, double[] x)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine(FormattableString.Invariant($"{job.Cameras} {job.Points} {job.Sightings.Length / 2}"));
        for (int at = 0; at < job.Sightings.Length; at += 2)
        {
            int camera = job.Sightings[at];
            int point = job.Sightings[at + 1];
            writer.WriteLine(FormattableString.Invariant($"{camera} {point} {job.Pixels[at]} {job.Pixels[at + 1]}"));
        }
        foreach (double value in x)
            writer.WriteLine(value.ToString(CultureInfo.InvariantCulture));
    }

    private ref struct NumberReader(string path, ReadOnlySpan<byte> text)
    {
        // No double needs more, and parsing a huge token would be slow.
        private const int MaxNumberBytes = 100;

        // Enough to recognise a bad token in a message.
        private const int MaxQuotedBytes = 40;

        // The last is the end-of-file mark of DOS.
        private static readonly SearchValues<byte> Blanks = SearchValues.Create(" \t\r\n\u001A"u8);

        private readonly ReadOnlySpan<byte> _text = text;
        private int _at;

        public readonly InputException Fault(string cause) =>
            new($"{path}:{InputException.LineAt(_text, _at)}: {cause}");

        public ReadOnlySpan<byte> Token()
        {
            int start = _text[_at..].IndexOfAnyExcept(Blanks);
            if (start < 0)
                return [];
            _at += start;
            int length = _text[_at..].IndexOfAny(Blanks);
            ReadOnlySpan<byte> token = length < 0 ? _text[_at..] : _text.Slice(_at, length);
            _at += token.Length;
            return token;
        }

        public double Next()
        {
            ReadOnlySpan<byte> token = Token();
            if (token.IsEmpty)
                throw Fault("the file ends before all that its header promises.");
            if (TryParseFinite(token, out double value))
                return value;
            string quoted = Encoding.UTF8.GetString(token[..Math.Min(MaxQuotedBytes, token.Length)]);
            throw Fault($"'{quoted}' is not a finite number.");
        }

        public int Index(long bound, string what)
        {
            double value = Next();
            if (!double.IsInteger(value) || value < 0 || value >= bound)
                throw Fault($"{what} must be a whole number from 0 to {bound - 1}.");
            return (int)value;
        }

        private static bool TryParseFinite(ReadOnlySpan<byte> token, out double value)
        {
            value = 0;
            return token.Length <= MaxNumberBytes
                && double.TryParse(token, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
                && double.IsFinite(value);
        }
    }
}
