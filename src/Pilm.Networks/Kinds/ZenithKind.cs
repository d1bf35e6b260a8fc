using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>The angle down from the vertical. Over half a turn, it is a reading in the second face.</summary>
internal sealed class ZenithKind() : ObservationKind("zenith", number: 7, pointCount: 2, Quantity.Angle)
{
    private static readonly Equation InSpace = new(new ScalarKind<Residual>("zenith", 2, 2, 1, 1), Write);

    // Trigonometric levelling needs the lengths of its sights, but says next to nothing about them.
    public override bool CanRestOnUnusedPlane => true;

    public override bool CanBeNegative => false;

    public override Parts Needs(Layout layout) => Parts.Both;

    public override Equation OnFlatEarth(Layout layout) => InSpace;

    public override void AddClues(in Observation observation, Clues clues) =>
        clues.Verticals.Add(new VerticalClue(observation, VerticalMeasure.ZenithAngle, observation.Value));

    public override double MetresPerUnit(in Observation observation, Network network)
    {
        double rise = network.Points[observation.To].Z - network.Points[observation.From].Z;
        return double.Hypot(network.HorizontalLengthOf(observation), rise);
    }

    [MethodImpl(Hot)]
    private static void Write(in Observation observation, ref TermWriter term)
    {
        term.AddSlopingSight(observation);
        double weight = 1 / observation.Sigma;
        bool isSecondFace = observation.Value > Math.PI;
        if (isSecondFace)
            term.SetReading(Math.Tau - observation.Value, -weight);
        else
            term.SetReading(observation.Value, weight);
    }

    private readonly record struct Residual(double Value, double Weight, double Lift) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            var sight = new Sight(x, 0, 2);
            double rise = Sight.Rise(x, Lift);
            double level = Math.Sqrt(sight.SquaredLength);
            double squaredLength = sight.SquaredLength + rise * rise;
            double scale = squaredLength > 0 ? Weight / squaredLength : 0;
            var (alongX, alongY) = sight.Over(level);
            Sight.SetPlaneGradient(gradient, scale * rise * alongX, scale * rise * alongY);
            Sight.SetHeightGradient(gradient, -scale * level);
            return Weight * (Math.Atan2(level, rise) - Value);
        }
    }
}
