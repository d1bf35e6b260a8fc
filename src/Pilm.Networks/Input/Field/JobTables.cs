using System.Text;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Input.Csv;

namespace Pilm.Networks.Input.Field;

/// <summary>The tables beside the instruments' files: control, weights, further observations and constraints.</summary>
internal sealed class JobTables
{
    private readonly CsvSources _sources;
    private readonly SurveyDraft _draft;
    private readonly PointsFile _points;
    private readonly List<UnitUse> _units = [];
    private UnitUse[] _unitsOfValues = [];

    /// <summary>Reads the points, which come first in the job, and whose file is its first.</summary>
    public JobTables(CsvSources sources, SurveyDraft draft)
    {
        _sources = sources;
        _draft = draft;
        draft.Findings.Add(sources.Strays.Problems);
        draft.Findings.Warnings.AddRange(sources.Strays.Warnings);
        Surface surface = draft.System is null ? Surface.Plane : Surface.Projected;
        WrittenUnit? gridUnit = CsvFolder.GridUnitOf(surface, draft.System ?? CoordinateSystem.Default);
        Options = draft.Options with { Foot = CsvFolder.FootOf(draft.Options, surface, gridUnit) };
        Weights = sources.Weights is null ? null : new DefaultWeights(sources.Weights, Options);

        CsvSource points = sources.Points.Exists ? sources.Points : NoPoints(sources.Points.Path);
        _points = new PointsFile(points, surface, Options, draft.Findings, gridUnit);
        if (_points.Layout == Layout.X)
            throw _points.File.Fatal(1, "beside an instrument's file, the points need x and y, or z, or all three.");
        draft.Findings.ThrowIfAnyProblem();
        if (sources.Points.Exists)
            TakePoints(draft.AddFile(points.Path));
        draft.Rules = draft.Rules with { HasNamedAxes = _points.HasNamedAxes };
    }

    /// <summary>With the foot that the job means.</summary>
    public InputOptions Options { get; }

    public DefaultWeights? Weights { get; }

    /// <summary>So many of the job's first points are those of points.csv.</summary>
    public int ListedCount => _points.ListedCount;

    public RowContext ContextOf(byte file, Use use) => new(_points, Options, file, use);

    public void ReadObservations()
    {
        if (!_sources.Observations.Exists)
            return;
        Column[] columns = Weights is null ? ObservationRows.Columns : ObservationRows.ColumnsBesideWeights;
        using var file = new CsvFile(_sources.Observations, columns, Options, _draft.Findings);
        Read(file, ContextOf(_draft.AddFile(file.Path), Use.Observed) with { Weights = Weights });
        _unitsOfValues = ObservationRows.UnitsOfValues(file);
    }

    /// <summary>Last, since a constraint names only points that are observed.</summary>
    public void ReadConstraints()
    {
        if (!_sources.Constraints.Exists)
            return;
        using var file = new CsvFile(_sources.Constraints, ObservationRows.Columns, Options, _draft.Findings);
        Read(file, ContextOf(_draft.AddFile(file.Path), Use.Constraint));
    }

    /// <param name="others">Those of the job's other files.</param>
    public void CheckUnits(IEnumerable<UnitUse> others)
    {
        UnitUse[] weighted = Weights?.Take(_draft.Findings)?.Units ?? [];
        new MixedUnits(_points, _unitsOfValues, [.. others, .. _units, .. weighted]).Check([], _draft.Findings);
    }

    /// <summary>Control that the instruments know by another name would hold nothing.</summary>
    public void CheckNames()
    {
        var isNamed = new bool[_draft.Ids.Count];
        foreach (ref readonly Observation row in _draft.Rows.Observations.Items)
        {
            for (int slot = 0; row.PointCount > 1 && slot < row.PointCount; slot++)
                isNamed[row.PointAt(slot)] = true;
        }
        if (!isNamed.AsSpan(0, ListedCount).Contains(false) || !isNamed.Contains(true))
            return;

        string[] keys = new SimilarNames(_draft.Ids).Keys;
        ILookup<string, int> unlisted = Enumerable.Range(ListedCount, keys.Length - ListedCount).ToLookup(p => keys[p]);
        foreach (int point in Enumerable.Range(0, ListedCount).Where(p => !isNamed[p] && unlisted.Contains(keys[p])))
            _points.File.Problem(
                _points.Points.Items[point].Line,
                $"no observation names {UserText.Quote(_draft.Ids[point])}, which is likely their "
                    + $"{UserText.Quote(_draft.Ids[unlisted[keys[point]].First()])}. Spell it the same, or list both."
            );
        if (!_draft.Findings.HasProblems)
            NameSlips.CheckControl(_points, point => isNamed[point]);
    }

    private static CsvSource NoPoints(string path) =>
        new(path, "the job", (_, _) => Utf8Text.Of(Encoding.UTF8.GetBytes("id,easting,northing,z\n")));

    private void TakePoints(byte file)
    {
        TakeNames(file);
        for (int index = 0; index < ListedCount; index++)
        {
            _draft.Give(index, _points.Points.Items[index], file);
            if (_points.Descriptions[index] is { Length: > 0 } description)
                _draft.Descriptions[_points.Ids[index]] = description;
        }
        ObservedCoordinates.Add(_points, CoordinateSystem.Default.Ellipsoid, _draft.Rows);
    }

    // The tables and the job keep the same points in the same order, so that no row needs other numbers.
    private void Read(CsvFile file, RowContext context)
    {
        for (int index = _points.Ids.Count; index < _draft.Ids.Count; index++)
            _points.AddNew(_draft.Ids.Bytes(index), _draft.Points[index].Line);
        new ObservationsFile(file, context, _draft.Rows).Read();
        _draft.Findings.ThrowIfAnyProblem();
        TakeNames(context.File);
        _units.AddRange(file.Units.All);
    }

    private void TakeNames(byte file)
    {
        for (int index = _draft.Ids.Count; index < _points.Ids.Count; index++)
            _draft.PointNamed(_points.Ids[index], file, _points.Points.Items[index].Line);
    }
}
