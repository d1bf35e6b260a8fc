using System.Buffers;
using System.Globalization;
using System.Text;

namespace Pilm.Bundle;

/// <summary>The text format of Agarwal, Snavely, Seitz and Szeliski, "Bundle Adjustment in the Large".</summary>
internal static class BalFile
{
    public static BundleJob Read(string path, ReadOnlySpan<byte> text)
    {
        var numbers = new Numbers(path, text);
        long cameras = numbers.Index(int.MaxValue, "the number of cameras"),
            points = numbers.Index(int.MaxValue, "the number of points"),
            count = numbers.Index(int.MaxValue, "the number of observations");
        long unknowns = Reprojection.CameraSize * cameras + Reprojection.PointSize * points;
        if (cameras == 0 || points == 0 || count == 0)
            throw numbers.Fault("there must be at least one camera, one point and one observation.");

        // Every number takes two bytes or more, so a header cannot make us reserve more than the file could fill.
        if (2 * (4 * count + unknowns) > text.Length)
            throw numbers.Fault(
                $"the header promises {cameras} cameras, {points} points and {count} observations, but the file has only {text.Length} bytes."
            );

        var (sightings, pixels, start) = (new int[2 * count], new double[2 * count], new double[unknowns]);
        for (int at = 0; at < sightings.Length; at += 2)
        {
            (sightings[at], sightings[at + 1]) = (
                numbers.Index(cameras, "the camera"),
                numbers.Index(points, "the point")
            );
            (pixels[at], pixels[at + 1]) = (numbers.Next(), numbers.Next());
        }
        for (int at = 0; at < start.Length; at++)
            start[at] = numbers.Next();
        return numbers.Token().IsEmpty
            ? new BundleJob((int)cameras, sightings, pixels, start)
            : throw numbers.Fault("there are more numbers than the header promises.");
    }

    /// <summary>Every number is written so that it reads back exactly.</summary>
    public static void Write(Stream stream, BundleJob job, double[] x)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine(FormattableString.Invariant($"{job.Cameras} {job.Points} {job.Sightings.Length / 2}"));
        for (int at = 0; at < job.Sightings.Length; at += 2)
            writer.WriteLine(
                FormattableString.Invariant(
                    $"{job.Sightings[at]} {job.Sightings[at + 1]} {job.Pixels[at]} {job.Pixels[at + 1]}"
                )
            );
        foreach (double value in x)
            writer.WriteLine(value.ToString(CultureInfo.InvariantCulture));
    }

    private ref struct Numbers(string path, ReadOnlySpan<byte> text)
    {
        private const int LongestNumber = 100;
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
            int length = _text[(_at += start)..].IndexOfAny(Blanks);
            ReadOnlySpan<byte> token = length < 0 ? _text[_at..] : _text.Slice(_at, length);
            _at += token.Length;
            return token;
        }

        public double Next()
        {
            ReadOnlySpan<byte> token = Token();
            if (
                token.Length <= LongestNumber
                && double.TryParse(token, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && double.IsFinite(value)
            )
                return value;
            throw Fault(
                token.IsEmpty
                    ? "the file ends before all that its header promises."
                    : $"'{Encoding.UTF8.GetString(token[..Math.Min(40, token.Length)])}' is not a finite number."
            );
        }

        public int Index(long bound, string what) =>
            Next() is var value && double.IsInteger(value) && value >= 0 && value < bound
                ? (int)value
                : throw Fault($"{what} must be a whole number from 0 to {bound - 1}.");
    }
}
