using System.Runtime.CompilerServices;
using Pilm.Sparse;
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
        var points = new PointsFile(pointsPath, options, findings);
        var observations = new ObservationsFile(observationsPath, points, options, findings);
        var draft = new NetworkDraft(findings, observations.RowEstimate + points.ObservedCoordinateCount);
        observations.ReadInto(draft, ObservationsIndex, Use.Observed);
        if (File.Exists(constraintsPath))
        {
            var constraints = new ObservationsFile(constraintsPath, points, options, findings);
            constraints.ReadInto(draft, ConstraintsIndex, Use.Constraint);
        }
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
    private static void AddObservedCoordinates(PointsFile file, Growable<Observation> observations)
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
