using System.Numerics;
using Pilm.Networks;
using Pilm.Sparse;

namespace Pilm.Tests.Distortion;

/// <summary>
/// Square parcels with a further vertex on two sides, an old map of them, control at some corners and sketches of some
/// parcels.
/// </summary>
internal sealed record SimulatedTown(int Seed, (double Wavelength, double Sigma)[] Waves)
{
    public const double TapeSigma = 0.03;

    private const double ParcelSize = 25;
    private const double ControlSigma = 0.02;
    private const int WavesOfScale = 24;
    private const int VerticesAtCorner = 3;

    public static (double, double)[] Usual => [(900, 0.6), (200, 0.3), (50, 0.1)];

    /// <summary>Parcels along each side.</summary>
    public int Side { get; init; } = 24;

    public int ControlCount { get; init; } = 50;

    public double SketchShare { get; init; } = 0.2;

    public double DrawingSigma { get; init; }

    /// <summary>Of the shift of each quarter of the map. With one, the map names its sheets.</summary>
    public double SheetSigma { get; init; }

    public Complex Origin { get; init; } = new(500_000, 5_600_000);

    /// <summary>Turns the truth, and with it all else.</summary>
    public Complex Turn { get; init; } = 1;

    /// <summary>Turns and scales the old map alone.</summary>
    public Complex MapFactor { get; init; } = 1;

    public Complex MapOffset { get; init; }

    private int Corners => (Side + 1) * (Side + 1);

    public MapSurvey Draw()
    {
        var random = new SeededRandom(Seed);
        Complex[] local =
        [
            .. Enumerable.Range(0, VerticesAtCorner * Corners).Select(v => Nominal(v) + Noise(random, 2)),
        ];
        Complex[] shifts = Array.ConvertAll(local, _ => Noise(random, DrawingSigma));
        foreach (var (wavelength, sigma) in Waves)
            AddWaves(random, local, shifts, wavelength, sigma);
        Complex[] ofSheets = [.. Enumerable.Range(0, 4).Select(_ => Noise(random, SheetSigma))];
        int[] sheets = [.. local.Select((_, v) => (2 * Column(v) > Side ? 1 : 0) + (2 * Row(v) > Side ? 2 : 0))];

        Complex[] truth = Array.ConvertAll(local, at => Origin + Turn * at);
        Complex[] old =
        [
            .. local.Select(
                (at, v) => Origin + Turn * (MapFactor * (at + shifts[v] + ofSheets[sheets[v]]) + MapOffset)
            ),
        ];
        int[][] rings = [.. Enumerable.Range(0, Side * Side).Select(parcel => RingOf(parcel + parcel / Side))];
        var map = new OldMap(old, [])
        {
            Sheets = SheetSigma > 0 ? Array.ConvertAll(sheets, sheet => new Sheets(sheet, sheet)) : [],
            RingVertices = [.. rings.SelectMany(ring => ring)],
            RingStarts = Indices.Starts(Array.ConvertAll(rings, ring => ring.Length)),
            ParcelStarts = Indices.Identity(rings.Length + 1),
        };

        var survey = new MapSurvey(map, truth);
        foreach (int corner in Indices.Identity(Corners).OrderBy(_ => random.NextDouble()).Take(ControlCount))
            survey.AddControl(VerticesAtCorner * corner, Turn * Noise(random, ControlSigma), ControlSigma);
        foreach (int[] ring in rings.Where(_ => random.NextDouble() < SketchShare))
        {
            int[] marks = [.. ring.Where(vertex => vertex % VerticesAtCorner == 0)];
            foreach (var (a, b) in marks.SelectMany(a => marks.Where(b => a < b).Select(b => (a, b))))
                survey.AddLength(a, b, TapeSigma * random.NextGaussian());
        }
        return survey;
    }

    private static Complex Noise(SeededRandom random, double sigma) =>
        sigma * new Complex(random.NextGaussian(), random.NextGaussian());

    private static void AddWaves(SeededRandom random, Complex[] at, Complex[] shifts, double wavelength, double sigma)
    {
        for (int wave = 0; wave < 2 * WavesOfScale; wave++)
        {
            Complex frequency = Noise(random, Math.Tau / wavelength / Math.Sqrt(2));
            Complex amplitude = sigma * Math.Sqrt(2.0 / WavesOfScale) * (wave % 2 == 0 ? 1 : Complex.ImaginaryOne);
            double phase = Math.Tau * random.NextDouble();
            for (int v = 0; v < at.Length; v++)
                shifts[v] += amplitude * Math.Cos((Complex.Conjugate(frequency) * at[v]).Real + phase);
        }
    }

    private int Column(int vertex) => vertex / VerticesAtCorner % (Side + 1);

    private int Row(int vertex) => vertex / VerticesAtCorner / (Side + 1);

    // A corner, then the middles of the sides to its east and to its north.
    private Complex Nominal(int vertex) =>
        ParcelSize
        * new Complex(
            Column(vertex) + (vertex % VerticesAtCorner == 1 ? 0.5 : 0),
            Row(vertex) + (vertex % VerticesAtCorner == 2 ? 0.5 : 0)
        );

    private int[] RingOf(int corner)
    {
        var (own, east, north) = (VerticesAtCorner * corner, VerticesAtCorner, VerticesAtCorner * (Side + 1));
        return [own, own + 1, own + east, own + east + 2, own + east + north, own + north + 1, own + north, own + 2];
    }
}
