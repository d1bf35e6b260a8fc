using System.Numerics;
using Pilm.Networks;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Reports.Gis;

/// <summary>The standard error ellipses as polygons, all enlarged by one round factor.</summary>
internal sealed class EllipseLayer : ITable
{
    // The outline is then within 1 % of the ellipse.
    private const int Corners = 24;

    // The usual ellipse reaches this far along the usual sight, so that neighbours seldom overlap.
    private const double ShareOfSight = 0.15;

    // Enough for a median.
    private const int SampledPoints = 1000;

    private static readonly double[] RoundDigits = [5, 2, 1];

    private readonly Adjustment _adjustment;
    private readonly Precision _precision;
    private readonly LayerSystem _system;
    private readonly UnitColumn _unit;
    private readonly double _enlargement;
    private readonly Coordinates[] _ring = new Coordinates[Corners + 1];

    public EllipseLayer(Adjustment adjustment, Precision precision, LayerSystem system)
    {
        _adjustment = adjustment;
        _precision = precision;
        _system = system;
        _unit = new UnitColumn(adjustment.Network);
        _enlargement = EnlargementOf(adjustment, precision);
    }

    public IReadOnlyList<Heading> Headings =>
        field ??= [
            .. Heading.Texts("id"),
            .. Heading.Reals([.. PointsTable.EllipseColumns, "enlargement"]),
            .. _unit.Headings,
        ];

    public int Count => _adjustment.Network.Points.Length;

    public static double EnlargementOf(Adjustment adjustment, Precision precision)
    {
        int[] drawn = [.. Enumerable.Range(0, adjustment.Network.Points.Length).Where(at => IsDrawn(adjustment, at))];
        int stride = 1 + drawn.Length / SampledPoints;
        IEnumerable<double> sizes = drawn
            .Where((_, at) => at % stride == 0)
            .Select(point => precision.OnMap(point).Major);
        double usualSize = Robust.Median(sizes.Where(size => size > 0).DefaultIfEmpty(1));
        return RoundDown(Math.Max(1, ShareOfSight * adjustment.Network.UsualSightLength() / usualSize));
    }

    public bool HasRow(int index) => IsDrawn(_adjustment, index);

    public Layer ToLayer()
    {
        string description = FormattableString.Invariant($"Standard error ellipses at {_enlargement} times their size");
        return new Layer("ellipses", description, ShapeType.Polygon, this, RingOf);
    }

    public void WriteRow(int index, ICells cells)
    {
        cells.Text(_adjustment.Network.Ids.Bytes(index));
        _unit.WriteEllipse(cells, _precision.Of(index));
        cells.Number(_enlargement, 0);
        _unit.WriteUnit(cells);
    }

    private static bool IsDrawn(Adjustment adjustment, int point) =>
        adjustment.Network.Points[point].AdjustsPlane && !adjustment.IsWithheld(point);

    private static double RoundDown(double factor)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(factor)));
        return power * RoundDigits.FirstOrDefault(digit => digit * power <= factor, 1);
    }

    // Anticlockwise. Only the half axes are converted to the layer's system, which is linear over an ellipse.
    private ReadOnlySpan<Coordinates> RingOf(int index)
    {
        Network network = _adjustment.Network;
        Point point = _adjustment.ShownAt(index);
        Coordinates centre = _system.PositionOf(index, point);
        PointPrecision ellipse = _precision.OnMap(index);
        Coordinates major = HalfAxis(ellipse.Major, ellipse.Azimuth);
        Coordinates minor = HalfAxis(ellipse.Minor, ellipse.Azimuth - Math.PI / 2);
        for (int corner = 0; corner < Corners; corner++)
        {
            var (sin, cos) = Math.SinCos(Math.Tau * corner / Corners);
            _ring[corner] = centre + cos * major + sin * minor;
        }
        _ring[Corners] = _ring[0];
        return _ring;

        Coordinates HalfAxis(double metres, double azimuth)
        {
            Complex step = _enlargement * metres * network.Axes.FromEastNorth(Math.Sin(azimuth), Math.Cos(azimuth));
            Coordinates tip = _system.PositionOf(index, point with { Position = point.Position + step });
            return _system.Beside(centre, tip) - centre;
        }
    }
}
