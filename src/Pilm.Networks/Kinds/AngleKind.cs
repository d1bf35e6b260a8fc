using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>At the first point, from the sight to the second round to the sight to the third.</summary>
internal sealed class AngleKind() : ObservationKind("angle", number: 2, pointCount: 3, Quantity.Angle)
{
    private static readonly Equation InPlane = new(new ScalarKind<Residual>("angle", 2, 2, 2), Write);

    public override Parts Needs(Layout layout) => Parts.Plane;

    public override Equation OnFlatEarth(Layout layout) => InPlane;

    public override void AddClues(in Observation observation, Clues clues)
    {
        var back = Aim.Target(observation.To);
        var fore = Aim.Target(observation.ThirdPoint);
        clues.Turns.Add(new TurnClue(observation.From, back, fore, clues.Axes.Sense * observation.Value));
    }

    [MethodImpl(Hot)]
    private static void Write(in Observation observation, ref TermWriter term)
    {
        term.AddPlanes(observation);
        term.SetHorizontalAngle(term.Axes.Sense * observation.Value, observation.Sigma);
    }

    private readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        [MethodImpl(Inline)]
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            var back = new Sight(x, 0, 2);
            var fore = new Sight(x, 0, 4);
            var (backX, backY) = back.BearingGradient(Weight);
            var (foreX, foreY) = fore.BearingGradient(Weight);
            gradient[5] = foreY;
            gradient[4] = foreX;
            gradient[3] = -backY;
            gradient[2] = -backX;
            gradient[1] = backY - foreY;
            gradient[0] = backX - foreX;

            double cross = back.X * fore.Y - back.Y * fore.X;
            double dot = back.X * fore.X + back.Y * fore.Y;
            return Weight * Angles.Wrap(Math.Atan2(cross, dot) - Value);
        }
    }
}
