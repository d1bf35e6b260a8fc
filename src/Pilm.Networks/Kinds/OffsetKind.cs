using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>
/// The third point's distance from the line through the other two, positive towards −y of a line along +x.
/// </summary>
internal sealed class OffsetKind() : ObservationKind("offset", number: 3, pointCount: 3, Quantity.Length)
{
    private static readonly Equation InPlane = Equation.OfPlanes(new ScalarKind<Residual>("offset", 2, 2, 2));

    public override Equation OnFlatEarth(Layout layout) => InPlane;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => OnMarks("spatial-offset", chart, InSpace);

    public override void AddReduced(in Observation observation, ReducedObservations reduced) =>
        reduced.Offsets.Add(
            new ReducedOffset(observation.From, observation.To, observation.ThirdPoint, observation.Value)
        );

    public static SpatialResidual InSpace(in Observation offset, in TermWriter term) =>
        new(offset.Value, 1 / offset.Sigma, term.GeoidHeightsOf(offset), term.GeoidAt(offset.ThirdPoint).Height);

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

    // From the vertical plane through the line.
    internal readonly record struct SpatialResidual(double Value, double Weight, EndHeights Line, double PointGeoid)
        : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T> => Weight * (Offset(chart, x) - Value);

        public T Offset<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T>
        {
            Mark<T> start = Mark.Of(chart, x, 0, Line.From);
            Triple<T> line = start.SightTo(Mark.Of(chart, x, 1, Line.To));
            Triple<T> point = start.SightTo(Mark.Of(chart, x, 2, PointGeoid));
            T length = line.LevelLength;
            return length.Value > 0 ? (point.X * line.Y - point.Y * line.X) / length : 0;
        }
    }
}
