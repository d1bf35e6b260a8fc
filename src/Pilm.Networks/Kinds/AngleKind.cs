using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>At the first point, from the sight to the second round to the sight to the third.</summary>
internal sealed class AngleKind() : ObservationKind("angle", number: 2, pointCount: 3, Quantity.Angle)
{
    private static readonly Equation InPlane = new(new ScalarKind<Residual>("angle", 2, 2, 2), Write);

    public override Equation OnFlatEarth(Layout layout) => InPlane;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => OnMarks("spatial-angle", chart, InSpace);

    public override void AddReduced(in Observation observation, ReducedObservations reduced)
    {
        var back = Aim.Target(observation.To);
        var fore = Aim.Target(observation.ThirdPoint);
        reduced.Turns.Add(
            new ReducedTurn(observation.From, back, fore, reduced.Axes.Sense * observation.Value, reduced.Row)
        );
    }

    [MethodImpl(Hot)]
    private static void Write(in Observation observation, ref TermWriter term)
    {
        term.AddPlanes(observation);
        term.SetHorizontalAngle(term.Axes.Sense * observation.Value, observation.Sigma);
    }

    private static SpatialResidual InSpace(in Observation angle, in TermWriter term)
    {
        double back = term.GeoidAt(angle.To).Height;
        double fore = term.GeoidAt(angle.ThirdPoint).Height;
        return new SpatialResidual(angle.Value, 1 / angle.Sigma, term.PlumbLineAt(angle.From), back, fore);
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

    private readonly record struct SpatialResidual(
        double Value,
        double Weight,
        PlumbLine Station,
        double BackGeoid,
        double ForeGeoid
    ) : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T>
        {
            Mark<T> station = Mark.Of(chart, x, 0, Station.GeoidHeight);
            T back = Station.Reading(station.SightTo(Mark.Of(chart, x, 1, BackGeoid)));
            T fore = Station.Reading(station.SightTo(Mark.Of(chart, x, 2, ForeGeoid)));
            return Weight * Angles.Wrap(fore - back - Value);
        }
    }
}
