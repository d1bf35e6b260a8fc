using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>
/// The third point's distance from the line through the other two, positive towards −y of a line along +x.
/// </summary>
internal sealed class OffsetKind() : ObservationKind("offset", number: 3, pointCount: 3, Quantity.Length)
{
    private static readonly Equation InPlane = Equation.OfPlanes(new ScalarKind<Residual>("offset", 2, 2, 2));

    public override Parts Needs(Layout layout) => Parts.Plane;

    public override Equation OnFlatEarth(Layout layout) => InPlane;

    public override void AddClues(in Observation observation, Clues clues) =>
        clues.Offsets.Add(new OffsetClue(observation.From, observation.To, observation.ThirdPoint, observation.Value));

    internal readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        [MethodImpl(Inline)]
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            var line = new Sight(x, 0, 2);
            var point = new Sight(x, 0, 4);
            double length = Math.Sqrt(line.SquaredLength);
            var (alongX, alongY) = line.Over(length);
            double acrossX = Weight * alongY;
            double acrossY = -Weight * alongX;

            // Where the point's foot lies, from 0 at the line's start to 1 at its end.
            double foot = length > 0 ? (point.X * alongX + point.Y * alongY) / length : 0;
            gradient[5] = acrossY;
            gradient[4] = acrossX;
            gradient[3] = -foot * acrossY;
            gradient[2] = -foot * acrossX;
            gradient[1] = (foot - 1) * acrossY;
            gradient[0] = (foot - 1) * acrossX;
            return Weight * (point.X * alongY - point.Y * alongX - Value);
        }
    }
}
