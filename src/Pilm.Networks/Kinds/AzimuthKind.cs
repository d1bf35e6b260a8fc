using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>The horizontal angle from north to a sight.</summary>
internal sealed class AzimuthKind() : ObservationKind("azimuth", number: 5, pointCount: 2, Quantity.Angle)
{
    private static readonly Equation InPlane = new(new ScalarKind<Residual>("bearing", 2, 2), Write);

    public override Parts Needs(Layout layout) => Parts.Plane;

    public override Equation OnFlatEarth(Layout layout) => InPlane;

    public override void AddClues(in Observation observation, Clues clues) =>
        clues.Bearings.Add(new BearingClue(observation.From, observation.To, clues.Axes.BearingOf(observation.Value)));

    [MethodImpl(Hot)]
    private static void Write(in Observation observation, ref TermWriter term)
    {
        term.AddPlanes(observation);
        term.SetHorizontalAngle(term.Axes.BearingOf(observation.Value), observation.Sigma);
    }

    internal readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        [MethodImpl(Inline)]
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            var sight = new Sight(x, 0, 2);
            var (byX, byY) = sight.BearingGradient(Weight);
            Sight.SetPlaneGradient(gradient, byX, byY);
            return Weight * Angles.Wrap(Math.Atan2(sight.Y, sight.X) - Value);
        }
    }
}
