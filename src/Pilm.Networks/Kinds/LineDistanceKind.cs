using Pilm.Model;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>An offset without its sign.</summary>
internal sealed class LineDistanceKind() : ObservationKind("line-distance", number: 4, pointCount: 3, Quantity.Length)
{
    private static readonly Equation InPlane = Equation.OfPlanes(new ScalarKind<Residual>("line-distance", 2, 2, 2));

    public override Equation OnFlatEarth(Layout layout) => InPlane;

    public override Equation OnEllipsoid(Layout layout, Chart chart) =>
        OnMarks("spatial-line-distance", chart, (in row, in term) =>
            new SpatialResidual(OffsetKind.InSpace(row, term))
        );

    // The point may lie on either side, so this starts nothing.
    public override void AddReduced(in Observation observation, ReducedObservations reduced) { }

    private readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            double offset = new OffsetKind.Residual(0, Weight).Evaluate(x, gradient);
            if (offset < 0)
            {
                foreach (ref double slope in gradient)
                    slope = -slope;
            }
            return Math.Abs(offset) - Weight * Value;
        }
    }

    private readonly record struct SpatialResidual(OffsetKind.SpatialResidual Signed) : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T> => Signed.Weight * (Real.Abs(Signed.Offset(chart, x)) - Signed.Value);
    }
}
