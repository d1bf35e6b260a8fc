using System.Runtime.CompilerServices;
using Pilm.Model;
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

    public override void AddClues(in Observation observation, Clues clues) => clues.Distances.Add(observation);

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
}
