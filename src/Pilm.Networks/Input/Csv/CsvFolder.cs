using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads a folder with points.csv, observations.csv and perhaps constraints.csv.</summary>
internal static class CsvFolder
{
    // Their indices in Network.Files, after points.csv.
    private const byte ObservationsIndex = 1;
    private const byte ConstraintsIndex = 2;

    public static Network Read(string folder, InputOptions options)
    {
        string pointsPath = Find(folder, "points.csv");
        string observationsPath = Find(folder, "observations.csv");
        string constraintsPath = Find(folder, "constraints.csv");
        Require(pointsPath, observationsPath);

        var findings = new Findings();
        var observations = new EarlyFile(observationsPath, ObservationRows.Columns, options);
        EarlyFile? constraints = File.Exists(constraintsPath)
            ? new EarlyFile(constraintsPath, ObservationRows.Columns, options)
            : null;
        PointsFile points = null!;
        Action[] loads =
        [
            () => points = new PointsFile(pointsPath, options, findings),
            observations.Load,
            () => constraints?.Load(),
        ];
        Threads.For(loads.Length, options.Threads, index => loads[index]());

        int rowCount = observations.RowCount + (constraints?.RowCount ?? 0);
        var draft = new NetworkDraft(findings, rowCount + points.ObservedCoordinateCount);
        ReadRows(observations, ObservationsIndex, Use.Observed);
        if (constraints is not null)
            ReadRows(constraints, ConstraintsIndex, Use.Constraint);
        AddObservedCoordinates(points, draft.Observations);

        string[] paths = [pointsPath, observationsPath, constraintsPath];
        return draft.Finish(
            points.Ids,
            points.Points.Finish(),
            points.Layout,
            paths,
            Axes.EastNorth,
            new AdjustmentRules()
        );

        void ReadRows(EarlyFile file, byte index, Use use) =>
            new ObservationsFile(file.Take(findings), new RowContext(points, options, index, use), draft).Read();
    }

    private static string Find(string folder, string name)
    {
        string exact = Path.Combine(folder, name);
        if (File.Exists(exact))
            return exact;
        var anyCase = new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive };
        string[] others = Directory.GetFiles(folder, name, anyCase);
        if (others.Length > 1)
            throw new InputException($"{folder}: several files could be {name}. Keep one.");
        return others.FirstOrDefault(exact);
    }

    private static void Require(params string[] paths)
    {
        string[] missing = Array.FindAll(paths, path => !File.Exists(path));
        if (missing.Length > 0)
            throw new InputException(Array.ConvertAll(missing, path => $"{path}: no such file."));
    }

    [MethodImpl(Hot)]
    private static void AddObservedCoordinates(PointsFile file, ObservationList observations)
    {
        ObservationKind heightKind = file.Layout == Layout.X ? ObservationKind.X : ObservationKind.Z;
        for (int index = 0; index < file.Points.Count; index++)
        {
            Point point = file.Points.Items[index];
            double sigma = file.Sigmas.Items[index];
            if (double.IsNaN(sigma))
                continue;
            if (point.HasPlane && point.Plane != Role.Fixed)
            {
                observations.Add(new Observation(ObservationKind.X, point.X, sigma, index) { Line = point.Line });
                observations.Add(new Observation(ObservationKind.Y, point.Y, sigma, index) { Line = point.Line });
            }
            if (point.HasHeight && point.Height != Role.Fixed)
                observations.Add(new Observation(heightKind, point.Z, sigma, index) { Line = point.Line });
        }
    }
}
