using System.Numerics;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Sparse;

namespace Pilm.Tests.Support;

/// <summary>A simulated survey of any shape: true points, and noisy readings between them.</summary>
internal sealed class FieldBook(int seed = 1)
{
    public const double LengthSigma = 0.002;
    public const double DegreeSigma = 0.001;

    private const double StartSigma = 0.01;

    private readonly SeededRandom _random = new(seed);

    public List<Coordinates> Truth { get; } = [];

    public HashSet<int> Control { get; } = [];

    public List<Reading> Readings { get; } = [];

    public bool HasHeights { get; init; }

    /// <summary>Which new points have starts. In a network without control, all are datum points.</summary>
    public Predicate<int> HasStart { get; set; } = _ => false;

    public int Add(double x, double y, bool isControl = false)
    {
        if (isControl)
            Control.Add(Truth.Count);
        Truth.Add(new Coordinates(x, y, HasHeights ? _random.NextGaussian() : 0));
        return Truth.Count - 1;
    }

    /// <summary>Between half and all of the reach away.</summary>
    public int AddNear(int point, double reach, bool isControl = false) =>
        AddPolar(point, reach * (1 + _random.NextDouble()) / 2, Math.Tau * _random.NextDouble(), isControl);

    /// <summary>Points 50 m apart that wander northwards.</summary>
    public int[] AddPath(int from, int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => from = AddPolar(from, 50, 1.5 + 0.2 * _random.NextGaussian(), false)),
        ];

    public void Read(string kind, int from, int to, int? third = null)
    {
        double level = (Truth[to].InPlane - Truth[from].InPlane).Magnitude;
        double rise = Truth[to].Z - Truth[from].Z;
        var (value, sigma) = kind switch
        {
            "distance" => (level, LengthSigma),
            "slope-distance" => (double.Hypot(level, rise), LengthSigma),
            "dh" => (rise, LengthSigma),
            "zenith" => (double.RadiansToDegrees(Math.Atan2(level, rise)), DegreeSigma),
            "azimuth" or "direction" => ((Azimuth(to) + 360) % 360, DegreeSigma),
            "angle" => ((Azimuth(third!.Value) - Azimuth(to) + 360) % 360, DegreeSigma),
            _ => throw new ArgumentException(kind),
        };
        Readings.Add(new Reading(kind, from, to, third, value + sigma * _random.NextGaussian(), sigma));

        double Azimuth(int target) => 90 - double.RadiansToDegrees((Truth[target].InPlane - Truth[from].InPlane).Phase);
    }

    /// <summary>As a total station takes it.</summary>
    public void Sight(int from, int to)
    {
        foreach (
            string kind in HasHeights ? ["direction", "slope-distance", "zenith"] : (string[])["direction", "distance"]
        )
            Read(kind, from, to);
    }

    /// <summary>From the second point on, each angle and then the leg ahead.</summary>
    public void Traverse(int[] points)
    {
        for (int k = 1; k + 1 < points.Length; k++)
        {
            Read("angle", points[k], points[k - 1], points[k + 1]);
            Read("distance", points[k], points[k + 1]);
        }
    }

    public string Write(Scratch scratch)
    {
        string header = HasHeights ? "id,x,y,z,fixed,datum" : "id,x,y,fixed,datum";
        return scratch.Network(string.Join('\n', Truth.Select(RowOf).Prepend(header)), SmallSurvey.Csv(Readings));
    }

    public NetworkJob Job()
    {
        using var scratch = new Scratch();
        return Given.Job(Write(scratch));
    }

    private int AddPolar(int from, double length, double bearing, bool isControl)
    {
        Complex at = Truth[from].InPlane + Complex.FromPolarCoordinates(length, bearing);
        return Add(at.Real, at.Imaginary, isControl);
    }

    private string RowOf(Coordinates point, int index)
    {
        bool isControl = Control.Contains(index);
        var noise = new SeededRandom(index);
        double[] values = HasHeights ? [point.X, point.Y, point.Z] : [point.X, point.Y];
        IEnumerable<string> cells = values.Select(value =>
            isControl ? $"{value}"
            : HasStart(index) ? $"{value + StartSigma * noise.NextGaussian()}"
            : ""
        );
        return $"P{index},{string.Join(',', cells)},{(isControl ? "yes" : "")},{(Control.Count == 0 ? "yes" : "")}";
    }
}
