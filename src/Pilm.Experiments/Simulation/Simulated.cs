using Pilm.Networks;
using Pilm.Networks.Output;

namespace Pilm.Experiments.Simulation;

/// <summary>A made-up network, and where its points really are.</summary>
internal sealed record Simulated(Network Network, Point[] Truth)
{
    public const string PointsFile = "points.csv";
    public const string ObservationsFile = "observations.csv";
    public const string TruthFile = "truth.csv";

    // The line below the header.
    private const int FirstLine = 2;

    /// <summary>The observations that are rows of their own, and not a point's <c>sigma</c>.</summary>
    public IEnumerable<Observation> Measurements => Network.Observations.Where(o => o.PointCount > 1);

    /// <summary>
    /// Gives everything the line that it will have in the files. Observed coordinates must come last.
    /// </summary>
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
        var network = new Network
        {
            Ids = ids,
            Points = [.. points.Select((point, index) => point with { Line = FirstLine + index })],
            Observations = [.. observations.Select(WithSource)],
            Layout = layout,
            Files = [PointsFile, ObservationsFile],
        };
        return new Simulated(network, truth);
    }

    public static double Rms(IEnumerable<double> errors) => Math.Sqrt(errors.Average(error => error * error));

    /// <summary>The same points, observed otherwise.</summary>
    public Simulated With(IEnumerable<Observation> observations) =>
        Of(Truth.Select((_, p) => Network.Ids[p]), Network.Points, [.. observations], Network.Layout, Truth);

    /// <summary>For a network of ranges: these points alone, and the ranges among them.</summary>
    /// <param name="points">In rising order.</param>
    public Simulated Among(int[] points)
    {
        List<Observation> ranges = [];
        foreach (Observation range in Network.ObservationsInUse)
        {
            int from = Array.BinarySearch(points, range.From);
            int to = Array.BinarySearch(points, range.To);
            if (from >= 0 && to >= 0)
                ranges.Add(new Observation(range.Kind, range.Value, range.Sigma, from, to));
        }
        return Of(
            points.Select(p => Network.Ids[p]),
            Array.ConvertAll(points, p => Network.Points[p]),
            ranges,
            Network.Layout,
            Array.ConvertAll(points, p => Truth[p])
        );
    }

    /// <summary>How far each point that is not fixed lies from its true position.</summary>
    public IEnumerable<double> Errors(Func<int, Point> estimate)
    {
        for (int p = 0; p < Truth.Length; p++)
        {
            if (IsFixed(Network.Points[p]))
                continue;
            Point found = estimate(p);
            double inPlane = Network.HasPlane ? Truth[p].DistanceTo(found) : 0;
            double inHeight = Network.HasHeight ? found.Z - Truth[p].Z : 0;
            yield return double.Hypot(inPlane, inHeight);
        }
    }

    public void Write(string folder)
    {
        Directory.CreateDirectory(folder);
        bool hasFixedPoints = Network.Points.Any(IsFixed);
        AtomicFile.WriteCsv(Path.Combine(folder, PointsFile), hasFixedPoints ? WriteFixedPoints : WriteObservedPoints);
        AtomicFile.WriteCsv(Path.Combine(folder, ObservationsFile), WriteMeasurements);
        AtomicFile.WriteCsv(Path.Combine(folder, TruthFile), WriteTruth);
    }

    private static Observation WithSource(Observation observation, int index) =>
        observation.PointCount == 1
            ? observation with
            {
                Line = FirstLine + observation.From,
            }
            : observation with
            {
                Line = FirstLine + index,
                File = 1,
            };

    private static bool IsFixed(Point point) => point.Plane == Role.Fixed || point.Height == Role.Fixed;

    private CsvWriter BeginRow(CsvWriter csv, Point[] points, int index)
    {
        csv.Text(Network.Ids.Bytes(index));
        if (Network.HasPlane)
            csv.Number(points[index].X, Decimals.Coordinate).Number(points[index].Y, Decimals.Coordinate);
        return Network.HasHeight ? csv.Number(points[index].Z, Decimals.Coordinate) : csv;
    }

    private void WriteFixedPoints(CsvWriter csv)
    {
        csv.Row(["id", .. Network.CoordinateNames, "fixed"]);
        for (int p = 0; p < Truth.Length; p++)
            BeginRow(csv, Network.Points, p).Text(IsFixed(Network.Points[p]) ? "yes" : "").EndRow();
    }

    private void WriteObservedPoints(CsvWriter csv)
    {
        double[] sigmas = Array.ConvertAll(Truth, _ => double.NaN);
        foreach (Observation coordinate in Network.Observations.Where(o => o.PointCount == 1))
            sigmas[coordinate.From] = coordinate.Sigma;
        csv.Row(["id", .. Network.CoordinateNames, "sigma"]);
        for (int p = 0; p < Truth.Length; p++)
            BeginRow(csv, Network.Points, p).Number(sigmas[p]).EndRow();
    }

    private void WriteTruth(CsvWriter csv)
    {
        csv.Row(["id", .. Network.CoordinateNames]);
        for (int p = 0; p < Truth.Length; p++)
            BeginRow(csv, Truth, p).EndRow();
    }

    private void WriteMeasurements(CsvWriter csv)
    {
        csv.Row("kind", "from", "to", "third", "value", "sigma");
        foreach (Observation observation in Measurements)
        {
            double unit = observation.Unit.Size;
            csv.Text(observation.Kind.Name);
            ResidualsTable.WritePoints(csv, observation, Network.Ids);
            csv.Number(observation.Value / unit, Decimals.Coordinate).Number(observation.Sigma / unit).EndRow();
        }
    }
}
