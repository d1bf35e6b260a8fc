using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>The horizontal distance between two points.</summary>
internal sealed class DistanceKind() : ObservationKind("distance", number: 0, pointCount: 2, Quantity.Length)
{
    public static readonly Equation InPlane = Equation.OfPlanes(new ScalarKind<Residual>("distance", 2, 2));
    public static readonly Equation OnLine = Equation.OfHeights(new ScalarKind<Separation>("separation", 1, 1));

    public override DistanceType DistanceType => DistanceType.Horizontal;

    public override bool CanBeNegative => false;

    public override Parts Needs(Layout layout) => layout == Layout.X ? Parts.Height : Parts.Plane;

    public override Equation OnFlatEarth(Layout layout) => layout == Layout.X ? OnLine : InPlane;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => OnMarks("ground-distance", chart, InSpace);

    public override void AddReduced(in Observation observation, ReducedObservations reduced) =>
        reduced.Distances.Add(observation);

    private static OnGround InSpace(in Observation distance, in TermWriter term) =>
        new(distance.Value, 1 / distance.Sigma, term.GeoidHeightsOf(distance));

    private readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        [MethodImpl(Inline)]
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            var sight = new Sight(x, 0, 2);
            double length = Math.Sqrt(sight.SquaredLength);
            var (alongX, alongY) = sight.Over(length);
            Sight.SetPlaneGradient(gradient, Weight * alongX, Weight * alongY);
            return Weight * (length - Value);
        }
    }

    private readonly record struct Separation(double Value, double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient[1] = x[1] < x[0] ? -Weight : Weight;
            gradient[0] = -gradient[1];
            return Weight * (Math.Abs(x[1] - x[0]) - Value);
        }
    }

    // The chord between the two normals, at the mean height of its ends.
    private readonly record struct OnGround(double Value, double Weight, EndHeights Geoid) : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T>
        {
            Mark<T> from = Mark.Of(chart, x, 0, Geoid.From);
            Mark<T> to = Mark.Of(chart, x, 1, Geoid.To);
            T meanHeight = 0.5 * (from.Height + to.Height);
            return Weight * ((to.Foot - from.Foot + meanHeight * (to.Up - from.Up)).Length - Value);
        }
    }
}
