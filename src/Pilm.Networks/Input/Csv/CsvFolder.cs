using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads a folder of points, observations and perhaps constraints and weights, or such tables.</summary>
internal static class CsvFolder
{
    // Their indices in Network.Files, after points.csv.
    private const byte ObservationsIndex = 1;
    private const byte ConstraintsIndex = 2;

    private static readonly string[] NamesOfTotals = ["total", "totals", "grandtotal", "sum"];

    /// <summary>A sigma that depends on the length of a sight stays rough.</summary>
    public static Network Read(string folder, InputOptions options, CoordinateSystem? system = null) =>
        Read(CsvSources.In(folder), options, system).Network;

    /// <param name="sources">The input.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="system">That of its coordinates, if the user has named one.</param>
    public static RawNetwork Read(CsvSources sources, InputOptions options, CoordinateSystem? system)
    {
        if (system is not null)
            return Read(sources, system.Grid is null ? Surface.Geographic : Surface.Projected, system, options);
        try
        {
            // A levelling network may list latitudes and longitudes just to say where its marks are.
            RawNetwork flat = Read(sources, Surface.Plane, CoordinateSystem.Default, options);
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

        bool IsGeographic() => PointColumns.AreGeographic(sources.Points, options);
    }

    private static RawNetwork Read(CsvSources sources, Surface surface, CoordinateSystem system, InputOptions options)
    {
        var findings = new Findings();
        findings.Add(sources.Strays.Problems);
        findings.Warnings.AddRange(sources.Strays.Warnings);
        WrittenUnit? gridUnit = GridUnitOf(surface, system);
        options = options with { Foot = FootOf(options, surface, gridUnit) };
        DefaultWeights? weights = sources.Weights is null ? null : new DefaultWeights(sources.Weights, options);
        Column[] columns = weights is null ? ObservationRows.Columns : ObservationRows.ColumnsBesideWeights;
        PointsFile points = null!;
        using var observations = new EarlyFile(sources.Observations, columns, options);
        using var constraints = new EarlyFile(sources.Constraints, ObservationRows.Columns, options);
        Action[] loads =
        [
            () => points = new PointsFile(sources.Points, surface, options, findings, gridUnit),
            observations.Open,
            constraints.Open,
        ];
        Threads.For(loads.Length, options.Threads, index => loads[index]());

        long rowCount =
            (long)observations.ObservationCount + constraints.ObservationCount + points.ObservedCoordinateCount;
        if (rowCount > Limits.Rows)
            throw findings.Fatal(sources.Observations.Path, 1, Limits.TooMany("observations"));
        var draft = new NetworkDraft(findings, (int)rowCount) { KeepsTargetHeights = surface != Surface.Plane };
        CsvFile observed = ReadRows(
            observations,
            new RowContext(points, options, ObservationsIndex, Use.Observed) { Weights = weights }
        );
        UnitUse[] weighted = weights?.Take(findings)?.Units ?? [];
        int observedCount = draft.Observations.Count;
        var ofConstraints = new RowContext(points, options, ConstraintsIndex, Use.Constraint)
        {
            AnglesBeside = ObservationRows.AnglesOtherThanDegrees(observed.Header),
        };
        UnitUse[] constrained = sources.Constraints.Exists ? ReadRows(constraints, ofConstraints).Units.All : [];
        if (points.Ids.Count == 0 && !findings.HasProblems)
            throw points.File.Fatal(sources.Points.FirstLine, "the file has no points.");
        CheckNames(points, new InputFile(observed.Path, options, findings), draft);
        UnitUse[] units = [.. observed.Units.All, .. weighted, .. constrained];
        new MixedUnits(points, ObservationRows.UnitsOfValues(observed), units).Check(
            draft.Observations.Items[..observedCount],
            findings
        );
        ObservedCoordinates.Add(points, system.Ellipsoid, draft);
        GeodeticReference? reference = surface == Surface.Plane ? null : PointPlacement.Place(points, system);

        string[] paths = [sources.Points.Path, sources.Observations.Path, sources.Constraints.Path];
        Network network = draft.Finish(
            points.Ids,
            points.Points.Finish(),
            points.Layout,
            paths,
            system.Axes,
            new AdjustmentRules
            {
                HasEllipsoidalHeights = points.HasEllipsoidalHeights,
                HasNamedAxes = points.HasNamedAxes,
            }
        );
        network.Descriptions = points.Descriptions;
        network.Reference = reference;
        network.PointFileStarts = [points.ListedCount];
        return new RawNetwork(network)
        {
            PendingSigmas = [.. draft.PendingSigmas],
            MapPlaces = options.HasMap ? MapCells.PlacesIn(points) : [],
        };

        CsvFile ReadRows(EarlyFile early, RowContext context)
        {
            CsvFile file = early.Take(findings);
            new ObservationsFile(file, context, draft).Read();
            return file;
        }
    }

    // In a projection, ft is its own foot if it has one. Elsewhere it is that of the results.
    public static WrittenUnit FootOf(InputOptions options, Surface surface, WrittenUnit? gridUnit)
    {
        WrittenUnit? beside =
            surface == Surface.Projected ? gridUnit
            : options.Units is { } units ? WrittenUnit.Of(ShownUnit.Of(units))
            : null;
        return beside is { IsFoot: true } ? beside with { Basis = UnitBasis.Stated } : WrittenUnit.AssumedFoot;
    }

    public static WrittenUnit? GridUnitOf(Surface surface, CoordinateSystem system) =>
        surface == Surface.Projected && ShownUnit.OfLength(system.MetresPerUnit) is var unit && unit != ShownUnit.Metre
            ? WrittenUnit.Of(unit) with
            {
                Basis = UnitBasis.Projection,
            }
            : null;

    private static void CheckNames(PointsFile points, InputFile observations, NetworkDraft draft)
    {
        if (draft.Findings.HasProblems)
            return;
        if (points.Ids.Count > points.ListedCount)
            new NameSlips(points, observations).Check(draft.Observations.Items);

        int last = points.ListedCount - 1;
        bool isCalledTotal = last >= 0 && NamesOfTotals.Contains(Column.Simplify(points.Ids[last]));
        if (isCalledTotal && !draft.Observations.Items.ToArray().Any(row => row.Points.Contains(last)))
            points.File.Problem(
                points.Points.Items[last].Line,
                "the last row looks like totals, and no observation names it. Delete it."
            );
    }

    // A file of observations, whose rows are counted while the points are read.
    private sealed class EarlyFile(CsvSource source, Column[] columns, InputOptions options) : IDisposable
    {
        private EarlyRead<CsvFile>? _file;

        public int ObservationCount => _file?.Result is { } file ? ObservationsFile.CountIn(file) : 0;

        public void Open()
        {
            if (source.Exists)
                _file = new EarlyRead<CsvFile>(source, findings => new CsvFile(
                    source,
                    options.IsPlan ? ObservationRows.WithoutValues(columns) : columns,
                    options,
                    findings
                ));
        }

        public CsvFile Take(Findings findings) => _file!.Take(findings) ?? throw findings.Refusal();

        public void Dispose() => _file?.Result?.Dispose();
    }
}
