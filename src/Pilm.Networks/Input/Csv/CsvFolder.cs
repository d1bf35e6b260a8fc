using System.Runtime.CompilerServices;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads a folder with points.csv, observations.csv and perhaps constraints.csv.</summary>
internal static class CsvFolder
{
    public static Network Read(string folder, InputOptions options)
    {
        var findings = new Findings();
        string[] paths =
        [
            Find(folder, "points.csv"),
            Find(folder, "observations.csv"),
            Find(folder, "constraints.csv"),
        ];
        if (
            paths[..2].Where(path => !File.Exists(path)).Select(path => $"{path}: no such file.").ToArray()
            is [_, ..] missing
        )
            throw new InputException(missing);

        var points = new PointsFile(paths[0], options, findings);
        var observations = new ObservationsFile(paths[1], points, options, findings);
        var draft = new NetworkDraft(findings, observations.RowEstimate + points.ObservedCoordinates);
        observations.ReadInto(draft, 1, Use.Observed);
        if (File.Exists(paths[2]))
            new ObservationsFile(paths[2], points, options, findings).ReadInto(draft, 2, Use.Constraint);
        AddObservedCoordinates(points, draft.Observations);
        return draft.Finish(points.Ids, points.Points.Finish(), points.Layout, paths, Axes.EastNorth, null);
    }

    private static string Find(string folder, string name)
    {
        string exact = Path.Combine(folder, name);
        if (File.Exists(exact))
            return exact;
        string[] others = Directory.GetFiles(
            folder,
            name,
            new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive }
        );
        return others.Length > 1
            ? throw new InputException($"{folder}: several files could be {name}. Keep one.")
            : others.FirstOrDefault(exact);
    }

    [MethodImpl(Hot)]
    private static void AddObservedCoordinates(PointsFile file, Growable<Observation> observations)
    {
        for (int index = 0; index < file.Points.Count; index++)
        {
            var (point, sigma) = (file.Points.Items[index], file.Sigmas.Items[index]);
            if (double.IsNaN(sigma))
                continue;
            if (point.HasPlane && point.Plane != Role.Fixed)
            {
                observations.Add(new Observation(point.X, sigma, index, -1, -1, point.Line, ObservationKind.X));
                observations.Add(new Observation(point.Y, sigma, index, -1, -1, point.Line, ObservationKind.Y));
            }
            if (point.HasHeight && point.Height != Role.Fixed)
                observations.Add(
                    new Observation(
                        point.Z,
                        sigma,
                        index,
                        -1,
                        -1,
                        point.Line,
                        file.Layout == Layout.X ? ObservationKind.X : ObservationKind.Z
                    )
                );
        }
    }
}
