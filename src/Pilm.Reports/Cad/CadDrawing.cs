using System.Numerics;
using Pilm.Networks;
using Pilm.Networks.Statistics;
using Pilm.Reports.Gis;

namespace Pilm.Reports.Cad;

/// <summary>adjusted.dxf: labelled points, lines and error ellipses, each on a layer.</summary>
internal sealed class CadDrawing
{
    private const string Points = "POINTS";
    private const string Control = "CONTROL";
    private const string Ids = "LABELS";
    private const string Heights = "HEIGHTS";
    private const string Remarks = "DESCRIPTIONS";
    private const string Sights = "OBSERVATIONS";
    private const string Flagged = "FLAGGED";
    private const string Sides = "SIDES";
    private const string Ellipses = "ELLIPSES";
    private const string Notes = "NOTES";

    // Release 12 has no ellipse, but a circle's block can be stretched into one.
    private const string UnitCircle = "ERROR_ELLIPSE";

    // CAD refuses a block whose scale is zero.
    private const double MinHalfAxis = 1e-6;

    private const double TextShareOfSight = 0.03;
    private const double LineSpacing = 1.4;

    // A cross in $PDMODE, where the default dot could not be seen.
    private const int CrossMark = 3;

    // With AutoCAD's numbers of their colours.
    private static readonly (string Name, int Colour)[] Layers =
    [
        ("0", 7),
        (Points, 7),
        (Control, 6),
        (Ids, 7),
        (Heights, 3),
        (Remarks, 4),
        (Sights, 8),
        (Flagged, 1),
        (Sides, 5),
        (Ellipses, 30),
        (Notes, 7),
    ];

    private readonly CadPoints _points;
    private readonly Adjustment _adjustment;
    private readonly Network _network;
    private readonly ShownUnit _unit;
    private readonly double _textHeight;
    private readonly double _enlargement;
    private readonly string[] _notes;
    private readonly Coordinates _southWest;
    private readonly Coordinates _northEast;

    public CadDrawing(CadPoints points, string title, string? shortfall)
    {
        _points = points;
        _adjustment = points.Adjustment;
        _network = points.Network;
        _unit = points.Grid.Unit;
        _textHeight = TextShareOfSight * _network.UsualSightLength() / _unit.Size;
        _enlargement = _adjustment.Precision is { } precision ? EllipseLayer.EnlargementOf(_adjustment, precision) : 0;
        Coordinates[] places = [.. points.Placed.Select(point => points[point]).DefaultIfEmpty()];
        _southWest = new Coordinates(places.Min(place => place.X), places.Min(place => place.Y), 0);
        _northEast = new Coordinates(places.Max(place => place.X), places.Max(place => place.Y), 0);
        string?[] notes =
        [
            title,
            shortfall is null ? null : $"PROVISIONAL: {shortfall}. Do not use these coordinates.",
            _network.Rules.IsPlan ? "A plan: nothing has been measured." : null,
            $"In {_unit.Symbol}, in {points.Grid.Title}.",
            _enlargement > 0 ? $"Standard error ellipses at {_enlargement} times their size." : null,
        ];
        _notes = [.. notes.OfType<string>()];
    }

    // As $INSUNITS has them. Zero names none.
    private int UnitCode =>
        _unit == ShownUnit.Metre ? 6
        : _unit == ShownUnit.Foot ? 2
        : _unit == ShownUnit.SurveyFoot ? 21
        : 0;

    public void Write(Stream stream)
    {
        IEnumerable<string> texts = _points.Placed.Select(point => _network.Ids[point] + _network.Descriptions[point]);
        using var dxf = new DxfWriter(stream, texts.Concat(_notes));
        dxf.Section("HEADER", () => WriteHeader(dxf));
        dxf.Section("TABLES", () => WriteTables(dxf));
        dxf.Section("BLOCKS", () => WriteUnitCircle(dxf));
        dxf.Section("ENTITIES", () =>
        {
            WriteLines(dxf);
            foreach (int point in _points.Placed)
                WritePoint(dxf, point);
            for (int line = 0; line < _notes.Length; line++)
                WriteLabel(dxf, Notes, _southWest, line + 4, _notes[line]);
        });
        dxf.Name(0, "EOF");
    }

    private static void WriteUnitCircle(DxfWriter dxf)
    {
        dxf.Entity("BLOCK", "0").Name(2, UnitCircle).Number(70, 0).Place(10, default).Name(3, UnitCircle);
        dxf.Entity("CIRCLE", "0").Place(10, default).Number(40, 1);
        dxf.Entity("ENDBLK", "0");
    }

    private void WriteHeader(DxfWriter dxf)
    {
        dxf.Name(9, "$ACADVER").Name(1, "AC1009");
        dxf.Name(9, "$DWGCODEPAGE").Name(3, dxf.CodePage);
        dxf.Name(9, "$INSUNITS").Number(70, UnitCode);
        dxf.Name(9, "$EXTMIN").Place(10, _southWest);
        dxf.Name(9, "$EXTMAX").Place(10, _northEast);
        dxf.Name(9, "$PDMODE").Number(70, CrossMark);
        dxf.Name(9, "$PDSIZE").Number(40, _textHeight / 2);
    }

    private static void WriteTables(DxfWriter dxf)
    {
        dxf.Name(0, "TABLE").Name(2, "LTYPE").Number(70, 1);
        dxf.Name(0, "LTYPE").Name(2, "CONTINUOUS").Number(70, 0).Name(3, "Solid line");
        dxf.Number(72, 'A').Number(73, 0).Number(40, 0).Name(0, "ENDTAB");

        dxf.Name(0, "TABLE").Name(2, "LAYER").Number(70, Layers.Length);
        foreach (var (name, colour) in Layers)
            dxf.Name(0, "LAYER").Name(2, name).Number(70, 0).Number(62, colour).Name(6, "CONTINUOUS");
        dxf.Name(0, "ENDTAB");
    }

    // Each once on its layer, however often and whichever way it was measured.
    private void WriteLines(DxfWriter dxf)
    {
        HashSet<(string, int, int)> drawn = [];
        for (int row = 0; row < _network.Observations.Length; row++)
        {
            Observation sight = _network.Observations[row];
            string layer = _adjustment.StatusOf(row).IsFlagged ? Flagged : Sights;
            for (int slot = 1; sight.IsInUse && slot < sight.PointCount; slot++)
                Draw(layer, sight.From, sight.PointAt(slot));
        }
        foreach (var (from, to) in _network.ListedPairs ?? [])
            Draw(Sides, from, to);

        void Draw(string layer, int from, int to)
        {
            if (
                _points.IsPlaced(from)
                && _points.IsPlaced(to)
                && drawn.Add((layer, Math.Min(from, to), Math.Max(from, to)))
            )
                dxf.Entity("LINE", layer).Place(10, _points[from]).Place(11, _points[to]);
        }
    }

    private void WritePoint(DxfWriter dxf, int point)
    {
        Coordinates place = _points[point];
        dxf.Entity("POINT", _network.Points[point].Plane == Role.Fixed ? Control : Points).Place(10, place);
        WriteLabel(dxf, Ids, place, line: 0, _network.Ids[point]);
        bool hasHeight = double.IsFinite(place.Z);
        if (hasHeight)
            WriteLabel(dxf, Heights, place, line: 1, $"{place.Z:0.000}");
        if (_network.Descriptions[point] is not "" and var description)
            WriteLabel(dxf, Remarks, place, hasHeight ? 2 : 1, description);
        if (_network.Points[point].AdjustsPlane && _adjustment.Precision?.OnMap(point) is { Major: > 0 } ellipse)
            WriteEllipse(dxf, point, ellipse);
    }

    // To the right of a place: the first line above it, and the others below.
    private void WriteLabel(DxfWriter dxf, string layer, Coordinates place, int line, string text)
    {
        Coordinates corner = place + _textHeight * new Coordinates(0.5, 0.2 - LineSpacing * line, 0);
        dxf.Text(layer, corner, _textHeight, text);
    }

    // The longer half axis is taken into the grid, which may be turned against the network's own.
    private void WriteEllipse(DxfWriter dxf, int point, PointPrecision ellipse)
    {
        var (sin, cos) = Math.SinCos(ellipse.Azimuth);
        Point tip = _adjustment.ShownAt(point);
        tip.Position += _enlargement * ellipse.Major * _network.Axes.FromEastNorth(sin, cos);
        Complex major = _points.Grid.PlaceOf(point, tip).InPlane - _points[point].InPlane;
        dxf.Entity("INSERT", Ellipses).Name(2, UnitCircle).Place(10, _points[point]);
        dxf.Number(41, Math.Max(MinHalfAxis, major.Magnitude));
        dxf.Number(42, Math.Max(MinHalfAxis, major.Magnitude * ellipse.Minor / ellipse.Major));
        dxf.Number(50, Angles.Positive(major.Phase) / Angles.Degree);
    }
}
