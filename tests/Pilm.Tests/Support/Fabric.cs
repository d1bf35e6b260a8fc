using System.Globalization;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Tests.Support;

/// <summary>
/// A parcel fabric: lengths and corner angles on a jittered grid, held only at its four corners, from starts that are
/// warped by metres. Its errors span the whole network.
/// </summary>
internal static class Fabric
{
    private const double Spacing = 25;
    private const double LengthSigma = 0.02;
    private const double DegreeSigma = 0.01;

    public static Problem Problem(int side, int seed = 1)
    {
        using var scratch = new Scratch();
        return Given.Job(Write(scratch, side, seed)).Pose(new RunSettings());
    }

    /// <summary>Puts these two cells in place of the starts, but not of the control.</summary>
    public static void ReplaceStarts(string folder, string cells, int every = 1)
    {
        string path = Path.Combine(folder, "points.csv");
        File.WriteAllLines(
            path,
            File.ReadAllLines(path)
                .Select((row, index) => row.EndsWith(',') && index % every == 0 ? $"{row.Split(',')[0]},{cells}," : row)
        );
    }

    /// <summary>
    /// Adds 10 m to lengths and up to half a turn to angles, and returns the indices of those observations.
    /// </summary>
    public static int[] Spoil(string folder, int every)
    {
        string path = Path.Combine(folder, "observations.csv");
        string[][] rows = [.. File.ReadLines(path).Select(row => row.Split(','))];
        int[] spoiled = [.. Enumerable.Range(1, rows.Length / every - 1).Select(k => k * every + k % 7)];
        foreach (int index in spoiled)
        {
            string[] cells = rows[index + 1];
            double error = cells[0] == "angle" ? (180 - 0.01 * index) / (1 + index % 4) : 10;
            cells[4] = $"{(double.Parse(cells[4], CultureInfo.InvariantCulture) + error) % 360}";
        }
        File.WriteAllLines(path, rows.Select(cells => string.Join(',', cells)));
        return spoiled;
    }

    /// <summary>Writes side² points, and returns the folder. Without control it is a free network.</summary>
    public static string Write(Scratch scratch, int side, int seed = 1, bool hasControl = true)
    {
        var random = new SeededRandom(seed);
        var truth = new (double X, double Y)[side * side];
        List<string> points = ["id,x,y,sigma"];
        for (int p = 0; p < truth.Length; p++)
        {
            var (row, column) = Math.DivRem(p, side);
            var (x, y) = truth[p] = (
                Spacing * column + 3 * random.NextGaussian(),
                Spacing * row + 3 * random.NextGaussian()
            );
            bool isControl = hasControl && row % (side - 1) == 0 && column % (side - 1) == 0;
            points.Add(
                isControl
                    ? $"P{p},{x},{y},{LengthSigma}"
                    : $"P{p},{x + 2 * Math.Sin(y / 200) + 0.3 * random.NextGaussian()},{y + 2 * Math.Cos(x / 300)},"
            );
        }

        List<string> observations = ["kind,from,to,third,value,sigma"];
        for (int p = 0; p < truth.Length; p++)
        {
            int[] around = [p + side, (p + 1) % side == 0 ? -1 : p + 1, p - side, p % side == 0 ? -1 : p - 1];
            int[] ends = Array.FindAll(around, q => q >= 0 && q < truth.Length);
            foreach (int q in ends.Where(q => q > p))
            {
                double length = double.Hypot(truth[q].X - truth[p].X, truth[q].Y - truth[p].Y);
                observations.Add($"distance,P{p},P{q},,{length + LengthSigma * random.NextGaussian()},{LengthSigma}");
            }
            foreach (var (back, fore) in ends.Zip(ends.Skip(1)))
            {
                double angle = (Azimuth(p, fore) - Azimuth(p, back) + 360) % 360 + DegreeSigma * random.NextGaussian();
                observations.Add($"angle,P{p},P{back},P{fore},{angle},{DegreeSigma}");
            }
        }
        return scratch.Network(string.Join('\n', points), string.Join('\n', observations));

        double Azimuth(int from, int to) =>
            double.RadiansToDegrees(Math.Atan2(truth[to].X - truth[from].X, truth[to].Y - truth[from].Y));
    }
}
