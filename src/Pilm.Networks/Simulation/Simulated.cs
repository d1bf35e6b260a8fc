using Pilm.Networks.Output;

namespace Pilm.Networks.Simulation;

/// <summary>A made-up network, and where its points really are.</summary>
internal sealed record Simulated(Network Network, Point[] Truth)
{
    public static readonly string[] FileNames = ["points.csv", "observations.csv", "truth.csv"];

    private const int Decimals = 6;

    /// <summary>Gives the observations the lines that they will have in the files. Observed coordinates come last.</summary>
    public static Simulated Of(
        IEnumerable<string> names,
        Point[] points,
        List<Observation> observations,
        Layout layout,
        Point[] truth
    )
    {
        var ids = new IdTable(points.Length);
        foreach (string name in names)
            ids.Add(name);
        Observation[] numbered =
        [
            .. observations.Select(
                (o, i) => o.PointCount == 1 ? o with { Line = o.From + 2 } : o with { Line = i + 2, File = 1 }
            ),
        ];
        Point[] placed = [.. points.Select((point, i) => point with { Line = i + 2 })];
        return new Simulated(
            new Network
            {
                Ids = ids,
                Points = placed,
                Observations = numbered,
                Layout = layout,
                Files = FileNames[..2],
            },
            truth
        );
    }

    public static double Rms(IEnumerable<double> errors) => Math.Sqrt(errors.Average(error => error * error));

    /// <summary>How far each point that is not fixed lies from its true place.</summary>
    public IEnumerable<double> Errors(Func<int, Point> estimate) =>
        Enumerable
            .Range(0, Truth.Length)
            .Where(p => !IsFixed(Network.Points[p]))
            .Select(p =>
                (estimate(p), Truth[p]) is var (at, truth)
                    ? double.Hypot(
                        Network.HasPlane ? double.Hypot(at.X - truth.X, at.Y - truth.Y) : 0,
                        Network.HasHeight ? at.Z - truth.Z : 0
                    )
                    : 0
            );

    public void Write(string folder)
    {
        Directory.CreateDirectory(folder);
        var sigmas = new double[Truth.Length];
        Array.Fill(sigmas, double.NaN);
        foreach (Observation prior in Network.Observations.Where(o => o.PointCount == 1))
            sigmas[prior.From] = prior.Sigma;
        bool anchored = Network.Points.Any(IsFixed);

        WritePoints(Path.Combine(folder, FileNames[0]), Network.Points, [anchored ? "fixed" : "sigma"], (csv, p) =>
        {
            if (anchored)
                csv.Text(IsFixed(Network.Points[p]) ? "yes" : "");
            else
                csv.Number(sigmas[p]);
        });
        AtomicFile.WriteCsv(Path.Combine(folder, FileNames[1]), WriteObservations);
        WritePoints(Path.Combine(folder, FileNames[2]), Truth, [], (_, _) => { });
    }

    private static bool IsFixed(Point point) => point.Plane == Role.Fixed || point.Height == Role.Fixed;

    private void WritePoints(string path, Point[] points, string[] extraColumns, Action<CsvWriter, int> writeExtra) =>
        AtomicFile.WriteCsv(path, csv =>
        {
            csv.Row(["id", .. Network.CoordinateNames, .. extraColumns]);
            for (int p = 0; p < points.Length; p++)
            {
                csv.Text(Network.Ids.Bytes(p));
                if (Network.HasPlane)
                    csv.Number(points[p].X, Decimals).Number(points[p].Y, Decimals);
                if (Network.HasHeight)
                    csv.Number(points[p].Z, Decimals);
                writeExtra(csv, p);
                csv.EndRow();
            }
        });

    private void WriteObservations(CsvWriter csv)
    {
        csv.Row("kind", "from", "to", "third", "value", "sigma");
        foreach (Observation o in Network.Observations.Where(o => o.PointCount > 1))
        {
            csv.Text(o.Kind.Name)
                .Text(Network.Ids.Bytes(o.From))
                .Text(Network.Ids.Bytes(o.To))
                .Text(o.PointCount > 2 ? Network.Ids.Bytes(o.Third) : []);
            csv.Number(o.Value / o.Unit.Size, Decimals).Number(o.Sigma / o.Unit.Size).EndRow();
        }
    }
}
