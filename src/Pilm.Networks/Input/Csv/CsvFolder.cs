using System.Runtime.CompilerServices;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads a folder of points, observations and perhaps constraints and weights, or such tables.</summary>
internal static class CsvFolder
{
    // Their indices in Network.Files, after points.csv.
    private const byte ObservationsIndex = 1;
    private const byte ConstraintsIndex = 2;

    /// <summary>A sigma that depends on the length of a sight stays rough.</summary>
    public static Network Read(string folder, InputOptions options, CoordinateSystem? system = null) =>
        Read(CsvSources.In(folder), options, system).Network;

    /// <param name="sources">The input.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="system">That of its coordinates, if the user has named one.</param>
    public static CsvNetwork Read(CsvSources sources, InputOptions options, CoordinateSystem? system)
    {
        if (system is not null)
            return Read(sources, system.Grid is null ? Surface.Geographic : Surface.Projected, system, options);
        try
        {
            // A levelling network may list latitudes and longitudes just to say where its marks are.
            CsvNetwork flat = Read(sources, Surface.Plane, CoordinateSystem.Default, options);
            Network network = flat.Network;
            bool isLevelling =
                network.Layout == Layout.Z
                && !Array.Exists(network.Observations, o =>
                    o.Kind != ObservationKind.Dh && o.Kind != ObservationKind.Dz && o.Kind != ObservationKind.Z
                );
            if (network.Layout != Layout.Z || isLevelling || !IsGeographic())
                return flat;
        }
        catch (InputException) when (IsGeographic())
        {
            // Read again below, as what it is.
        }
        return Read(sources, Surface.Geographic, CoordinateSystem.Default, options);

        bool IsGeographic() => PointsFile.IsGeographic(sources.Points, options);
    }

    private static CsvNetwork Read(CsvSources sources, Surface surface, CoordinateSystem system, InputOptions options)
    {
        var findings = new Findings();
        DefaultWeights? weights = sources.Weights is null ? null : new DefaultWeights(sources.Weights, options);
        Column[] columns = weights is null ? ObservationRows.Columns : ObservationRows.ColumnsBesideWeights;
        var observations = new EarlyFile(sources.Observations, columns, options);
        EarlyFile? constraints = sources.Constraints.Exists
            ? new EarlyFile(sources.Constraints, ObservationRows.Columns, options)
            : null;
        PointsFile points = null!;
        Action[] loads =
        [
            () => points = new PointsFile(sources.Points, surface, options, findings),
            observations.Load,
            () => constraints?.Load(),
        ];
        Threads.For(loads.Length, options.Threads, index => loads[index]());

        int rowCount = observations.RowCount + (constraints?.RowCount ?? 0);
        var draft = new NetworkDraft(findings, rowCount + points.ObservedCoordinateCount)
        {
            KeepsTargetHeights = surface != Surface.Plane,
        };
        ReadRows(observations, new RowContext(points, options, ObservationsIndex, Use.Observed) { Weights = weights });
        weights?.Report(findings);
        if (constraints is not null)
            ReadRows(constraints, new RowContext(points, options, ConstraintsIndex, Use.Constraint));
        AddObservedCoordinates(points, system.Ellipsoid, draft);
        GeodeticReference? reference = surface switch
        {
            Surface.Plane => null,
            Surface.Projected => PointPlacement.InGrid(points, system, findings),
            Surface.Geographic => PointPlacement.InChart(points, system, findings),
        };

        string[] paths = [sources.Points.Path, sources.Observations.Path, sources.Constraints.Path];
        Network network = draft.Finish(
            points.Ids,
            points.Points.Finish(),
            points.Layout,
            paths,
            system.Axes,
            new AdjustmentRules { HasEllipsoidalHeights = points.HasEllipsoidalHeights }
        );
        network.Reference = reference;
        return new CsvNetwork(network, [.. draft.PendingSigmas]);

        void ReadRows(EarlyFile file, RowContext context) =>
            new ObservationsFile(file.Take(findings), context, draft).Read();
    }

    [MethodImpl(Hot)]
    private static void AddObservedCoordinates(PointsFile file, Ellipsoid ellipsoid, NetworkDraft draft)
    {
        ObservationList observations = draft.Observations;
        ObservationKind heightKind = file switch
        {
            { Layout: Layout.X } => ObservationKind.X,
            { HasEllipsoidalHeights: true } => ObservationKind.EllipsoidalHeight,
            { Surface: Surface.Geographic } => ObservationKind.OrthometricHeight,
            _ => ObservationKind.Z,
        };
        for (int index = 0; index < file.Points.Count; index++)
        {
            Point point = file.Points.Items[index];
            double sigma = file.Sigmas.Items[index];
            if (double.IsNaN(sigma))
                continue;
            bool observesPlane = point.HasPlane && point.Plane != Role.Fixed;
            if (observesPlane && file.Surface == Surface.Geographic)
            {
                PointPlacement.AddObserved(file, index, ellipsoid, draft);
            }
            else if (observesPlane)
            {
                observations.Add(new Observation(ObservationKind.X, point.X, sigma, index) { Line = point.Line });
                observations.Add(new Observation(ObservationKind.Y, point.Y, sigma, index) { Line = point.Line });
            }
            if (point.HasHeight && point.Height != Role.Fixed)
                observations.Add(new Observation(heightKind, point.Z, sigma, index) { Line = point.Line });
        }
    }
}
