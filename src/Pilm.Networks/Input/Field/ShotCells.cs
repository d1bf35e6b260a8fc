using Pilm.Networks.Input.Csv;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Input.Field;

/// <summary>Reads the readings on a row of a table of shots.</summary>
internal sealed class ShotCells
{
    // In metres. A larger constant is in millimetres.
    private const double MaxPrismConstant = 0.2;

    // Enough to tell gon from degrees.
    private const int MaxAnglesKept = 10_000;

    private static readonly UnreadColumn Corrections = new(
        "offset eccentricity scale scalefactor sigma weight",
        cell => cell.Trim('0') is not ("" or "1"),
        "Apply it to the readings, or give weights in weights.csv"
    );

    private readonly CsvTable _table;
    private readonly InputOptions _options;
    private readonly RowDoubts _doubts = new();
    private readonly UnitCells _units;
    private readonly UnreadCells _unread;
    private readonly Column _level;

    // As they were read, in either face.
    private readonly List<Observation> _angles = [];
    private readonly IdTable _targets = new();
    private string? _namedAngles;
    private Unit _angleUnit = Unit.Degree;

    // How many more zenith angles lie near the vertical than near the horizon.
    private int _steepLead;

    public ShotCells(CsvTable table, InputOptions options)
    {
        _table = table;
        _options = options;
        _units = new UnitCells(table);
        _unread = new UnreadCells(table, [.. UnreadColumn.OfObservations, Corrections]);
        _level = Has(ShotColumns.Level) ? ShotColumns.Level : ShotColumns.Distance;
        bool slopes = Has(ShotColumns.Zenith) || Has(ShotColumns.Inclination);
        if (Has(ShotColumns.Distance) && (slopes || Has(ShotColumns.Level)))
            throw table.Fatal(
                "the distance could be sloping or level. Head it 'slope distance' or 'horizontal distance'."
            );
        if (Has(ShotColumns.PrismConstant) || Has(ShotColumns.Ppm))
            table.Warn(
                "ppm and prism constants are added to the distances. Delete their columns if that has been done."
            );
    }

    /// <summary>Zero without such a column, and null for an empty cell.</summary>
    public double? Height(Column column) => Has(column) ? Length(column) : 0;

    public bool IsDeleted() =>
        IsYes(ShotColumns.Deleted) == true
        || IsYes(ShotColumns.Used) == false
        || UnreadColumn.IsOff(Simplified(ShotColumns.Status));

    /// <summary>Null for a row without readings.</summary>
    public Shot? Read(string target, double? instrumentHeight)
    {
        _unread.Check();
        double? targetHeight = Height(HeightCells.To);
        var shot = new Shot(target, _table.Line)
        {
            Direction = Angle(ShotColumns.Direction, ObservationKind.Direction, target),
            Zenith = Zenith(target),
            Azimuth = Angle(ShotColumns.Azimuth, ObservationKind.Azimuth, target),
            GridBearing = Angle(ShotColumns.Bearing, ObservationKind.GridBearing, target),
            SlopeDistance = Distance(ShotColumns.Slope),
            LevelDistance = Distance(_level),

            // As in observations.csv, the heights bring it down to the marks.
            Rise = Length(ShotColumns.Rise) + (instrumentHeight ?? 0) - (targetHeight ?? 0),
        };
        if (shot == new Shot(target, _table.Line))
            return null;
        if (shot.Direction is not null && (shot.Azimuth ?? shot.GridBearing) is not null)
            _table.Problem(
                "an azimuth that was computed from the direction would count twice. Delete it, and give a known "
                    + "azimuth in observations.csv."
            );
        if (shot is { Rise: not null, Zenith: null } && (instrumentHeight is null) != (targetHeight is null))
            _table.Problem("a height difference needs the heights of both instrument and target, or of neither.");
        return shot with
        {
            TargetHeight = targetHeight,
            Face = ReadFace(),
            AngleUnit = _angleUnit,
            Own = new ShotAccuracy(
                Sigma(ShotColumns.DirectionSigma, WrittenUnit.AssumedDegree),
                Sigma(ShotColumns.ZenithSigma, WrittenUnit.AssumedDegree),
                Sigma(ShotColumns.DistanceSigma, WrittenUnit.AssumedMetre)
            ),
        };
    }

    /// <summary>At the end: notes a problem if the angles are probably not what they were taken for.</summary>
    public void Judge(RowContext context, Findings findings)
    {
        Observation[] angles = findings.HasProblems ? [] : [.. _angles];
        _doubts.Angles.Judge(_table.Path, angles, context with { AnglesBeside = _namedAngles }, findings);
        int column = _table.PositionOf(ShotColumns.Zenith);
        if (_steepLead > 0 && !_table.Header.Names[column].StartsWith('z'))
            _table.Problem(
                _table.Header.Line,
                $"the angles under {UserText.Quote(_table.Header.Headings[column])} seem to count from the horizon. "
                    + "Head them 'inclination' if they do, and 'zenith' if not."
            );
    }

    private bool Has(Column column) => _table.PositionOf(column) != Column.Absent;

    private string Simplified(Column column) =>
        Has(column) ? Column.Simplify(_table.Text(_table.PositionOf(column))) : "";

    private bool IsEmpty(int column) => _table[column] is [] or [(byte)'-'];

    private bool? IsYes(Column column)
    {
        string cell = Simplified(column);
        bool? isYes = cell switch
        {
            "yes" or "y" or "1" or "10" or "true" or "x" or "deleted" => true,
            "no" or "n" or "0" or "00" or "false" => false,
            _ => null,
        };
        if (isYes is null && cell != "")
            _table.ReportCell(_table.PositionOf(column), "is neither yes nor no.");
        return isYes;
    }

    private Face? ReadFace()
    {
        string cell = Simplified(ShotColumns.Face);
        Face? face = cell switch
        {
            "1" or "10" or "i" or "f1" or "face1" or "l" or "fl" or "left" or "d" or "direct" => Face.First,
            "2" or "20" or "ii" or "f2" or "face2" or "r" or "fr" or "right" or "reverse" => Face.Second,
            _ => null,
        };
        if (face is null && cell != "")
            _table.ReportCell(_table.PositionOf(ShotColumns.Face), "is neither 1 nor 2.");
        return face;
    }

    private double? Length(Column column)
    {
        int at = _table.PositionOf(column);
        return IsEmpty(at) ? null : _table.Measure(at, _units.InPlaceOf(WrittenUnit.AssumedMetre, at));
    }

    // Zero stands for one that was not measured.
    private double? Distance(Column column)
    {
        if (Length(column) is not (double raw and not 0))
            return null;
        double constant = Length(ShotColumns.PrismConstant) ?? 0;
        if (Math.Abs(constant) > MaxPrismConstant)
            _table.ReportCell(_table.PositionOf(ShotColumns.PrismConstant), "is too large. Name its unit, as (mm).");

        // The unit of angles leaves a plain number as it is, and has no bearing on the job's lengths.
        int at = _table.PositionOf(ShotColumns.Ppm);
        double ppm = IsEmpty(at) ? 0 : _table.Measure(at, WrittenUnit.Named("rad")!);
        return raw * (1 + ppm / 1e6) + constant;
    }

    private double? Zenith(string target)
    {
        if (Angle(ShotColumns.Zenith, ObservationKind.Zenith, target) is not double zenith)
            return Angle(ShotColumns.Inclination, ObservationKind.VerticalAngle, target) is double up
                ? Angles.Positive(Math.PI / 2 - up)
                : null;
        _steepLead += Math.Abs(Angles.Wrap(zenith)) < Math.PI / 4 ? 1 : -1;
        return zenith;
    }

    private double? Angle(Column column, ObservationKind kind, string target)
    {
        int at = _table.PositionOf(column);
        if (IsEmpty(at))
            return null;
        var cells = new AngleCells(_table, at, Column.Absent, _doubts);
        double angle = cells.Read(kind, _units.InPlaceOf(_options.PlainAngles, at), out WrittenUnit unit);
        _angleUnit = unit.Whole == Angles.Gon ? Unit.Gon : Unit.Degree;
        _namedAngles ??=
            unit.IsPacked ? "dms"
            : _angleUnit == Unit.Gon ? "gon"
            : null;
        if (_angles.Count < MaxAnglesKept && kind == ObservationKind.Zenith)
        {
            // A number for its sight is all that pairs it with its other face.
            int to = _targets.Add($"{_table.Text(_table.PositionOf(ShotColumns.Station))}>{target}");
            _angles.Add(new Observation(kind, angle, 0, Observation.None, to) { Line = _table.Line });
        }

        // A reading over a full turn is named with the unit that it is likely in.
        return unit.Basis == UnitBasis.Default && angle > Math.Tau ? angle % Math.Tau : angle;
    }

    private Accuracy? Sigma(Column column, WrittenUnit usual)
    {
        int at = _table.PositionOf(column);
        if (IsEmpty(at))
            return null;
        if (usual.Quantity == Quantity.Angle && PlainSigmas.LacksUnit(_table, at, usual.Quantity))
            _table.ReportCell(at, "has no unit. Name it in the heading, as (arcsec) or (mgon).");
        return new SigmaCells(_table, at).Read(usual);
    }
}
