using Pilm.Experiments.Simulation;
using Pilm.Networks;
using Pilm.Reports;
using Place = (double X, double Y);
using Matrix2 = Pilm.Networks.Geodesy.Matrix2;

namespace Pilm.Experiments.Pages;

/// <summary>Two maps of one trial: the truth with its links, and the estimate with the bound's ellipses.</summary>
/// <param name="sketch">The trial.</param>
/// <param name="subject">A sentence that says which it is.</param>
/// <param name="method">The name of what made the estimate.</param>
/// <param name="ids">The user's, in place of the scene's.</param>
/// <param name="spoiled">What the legend calls the links that went wrong.</param>
internal sealed class NetworkPicture(Sketch sketch, string subject, string method, string[]? ids, string spoiled = "")
{
    // The 95 % ellipse, in standard ones.
    private const double EllipseScale = 2.448;
    private const int EllipseSegments = 24;

    // As shares of the network's width: the least that can be seen of a usual error or ellipse, and the margin.
    private const double VisibleSize = 0.02;
    private const double Margin = 0.06;

    private static readonly Place Gap = (double.NaN, double.NaN);
    private static readonly int[] Magnifications = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];

    private readonly Point[] _truth = sketch.Scene.Truth;

    public string Caption =>
        $"{subject} An ellipse is the Cramér-Rao bound: at best, 95 % of unbiased estimates fall within it."
        + (Magnification > 1 ? $" Errors and ellipses are drawn {Magnification} times too large." : "")
        + (sketch.HasConverged ? "" : " This estimate did not converge.");

    private int[] Anchors => PointsWhere(p => _truth[p].Plane == Role.Fixed);

    private int[] Free => PointsWhere(p => _truth[p].Plane != Role.Fixed);

    private int[] Located => Array.FindAll(Free, p => double.IsFinite(ErrorOf(p)));

    private double Width =>
        Math.Max(_truth.Max(p => p.X) - _truth.Min(p => p.X), _truth.Max(p => p.Y) - _truth.Min(p => p.Y));

    // The median of each point's error or ellipse, whichever is larger.
    private double UsualSize
    {
        get
        {
            double[] sizes = [.. Located.Select(p => double.MaxNumber(ErrorOf(p), RadiusOf(sketch.Bounds[p]))).Order()];
            return sizes.Length == 0 ? VisibleSize * Width : sizes[sizes.Length / 2];
        }
    }

    private int Magnification => Magnifications.LastOrDefault(factor => factor * UsualSize <= VisibleSize * Width, 1);

    public Plot[] Maps()
    {
        int factor = Magnification;
        Series anchors = Dots("anchor", SeriesStyle.Anchors, Anchors, TruthOf);
        Series truth = Dots("true", SeriesStyle.Points, Free, TruthOf);
        Series[] network =
        [
            Links("link", SeriesStyle.Links, sketch.Links().Except(sketch.Spoiled)),
            Links(spoiled, SeriesStyle.SpoiledLinks, sketch.Spoiled),
            anchors,
            truth,
        ];
        Series[] estimate =
        [
            Strokes("bound", SeriesStyle.Ellipses, Located.Select(p => EllipseOf(p, factor))),
            Strokes("error", SeriesStyle.Errors, Located.Select(p => (Place[])[TruthOf(p), EstimateOf(p, factor)])),
            anchors,
            Dots("true", SeriesStyle.Points, Located, TruthOf),
            Dots("estimate", SeriesStyle.Estimates, Located, p => EstimateOf(p, factor)),
            Dots("not located", SeriesStyle.Missing, [.. Free.Except(Located)], TruthOf),
        ];
        string magnified = factor > 1 ? $", errors × {factor}" : "";
        string doubt = sketch.HasConverged ? "" : ", not converged";
        return [Map("True", network), Map($"Estimated ({method}{magnified}{doubt})", estimate)];
    }

    private static double RadiusOf(Matrix2 covariance)
    {
        var (xx, _, _, yy) = covariance;
        return EllipseScale * Math.Sqrt((xx + yy) / 2);
    }

    private static Series Strokes(string name, SeriesStyle style, IEnumerable<Place[]> strokes) =>
        Through(name, style, [.. strokes.SelectMany(stroke => stroke.Append(Gap))]);

    private static Series Through(string name, SeriesStyle style, Place[] places) =>
        new(name, [.. places.Select(place => place.X)], [.. places.Select(place => place.Y)]) { Style = style };

    private Series Links(string name, SeriesStyle style, IEnumerable<(int A, int B)> links) =>
        Strokes(name, style, links.Select(link => (Place[])[TruthOf(link.A), TruthOf(link.B)]));

    private Series Dots(string name, SeriesStyle style, int[] points, Converter<int, Place> placeOf) =>
        Through(name, style, Array.ConvertAll(points, placeOf)) with
        {
            Labels = Array.ConvertAll(points, p => ids?[p] ?? sketch.Scene.Network.Ids[p]),
        };

    // Both maps show the same area, so an estimate that has run away cannot shrink the rest.
    private Plot Map(string title, Series[] layers)
    {
        double margin = Margin * Width + Math.Min(UsualSize, Width);
        return new Plot(title, "x", "y", Array.FindAll(layers, layer => layer.X.Length > 0))
        {
            Area = (
                _truth.Min(p => p.X) - margin,
                _truth.Max(p => p.X) + margin,
                _truth.Min(p => p.Y) - margin,
                _truth.Max(p => p.Y) + margin
            ),
        };
    }

    private int[] PointsWhere(Func<int, bool> holds) => [.. Enumerable.Range(0, _truth.Length).Where(holds)];

    private double ErrorOf(int point) => _truth[point].DistanceTo(sketch.Estimate[point]);

    private Place TruthOf(int point) => (_truth[point].X, _truth[point].Y);

    private Place EstimateOf(int point, int factor)
    {
        var (x, y) = TruthOf(point);
        return (x + factor * (sketch.Estimate[point].X - x), y + factor * (sketch.Estimate[point].Y - y));
    }

    // The covariance's Cholesky factor maps the unit circle onto the standard ellipse.
    private Place[] EllipseOf(int point, int factor)
    {
        var (xx, xy, _, yy) = sketch.Bounds[point];
        double sx = Math.Sqrt(xx);
        double shear = xy / sx;
        double rest = Math.Sqrt(Math.Max(0, yy - shear * shear));
        double scale = factor * EllipseScale;
        var (x, y) = TruthOf(point);
        return [.. Enumerable.Range(0, EllipseSegments + 1).Select(Corner)];

        Place Corner(int index)
        {
            var (sin, cos) = Math.SinCos(Math.Tau * index / EllipseSegments);
            return (x + scale * sx * cos, y + scale * (shear * cos + rest * sin));
        }
    }
}
