using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.Continuation;

/// <summary>
/// Makes any method a projected one, by choosing the active set after each step. An unknown just beyond its bound has
/// no derivative, so the method leaves it there, and one on the bound or inside is free.
/// </summary>
internal sealed class BoundedMethod(IMethod inner, Problem problem) : IMethod
{
    // A few rounding units of the numbers whose differences the residuals are.
    private const double RoundingShare = 1e-15;

    public (Iterate Iterate, IMethodState State) Start(Iterate at, StartKind kind) =>
        inner.Start(Settled(at) ?? at, kind);

    public void Restore(Iterate at) => inner.Restore(at);

    public StepResult Step(Iterate current, IMethodState state, StepContext context)
    {
        StepResult step = inner.Step(current, state, context);
        if (Settled(step.Iterate) is not { } settled)
            return step;

        inner.Restore(settled);
        bool hasFreed = Array.Exists(problem.Bounds, bound =>
            bound.IsPassedBy(current.X[bound.Unknown]) && !bound.IsPassedBy(settled.X[bound.Unknown])
        );
        bool goesOn = hasFreed && step.Termination is { Failure: null };
        return step with { Iterate = settled, Termination = goesOn ? null : step.Termination };
    }

    // Holds each unknown at a bound that the gradient presses it to, and frees the others. Null for no change.
    private Iterate? Settled(Iterate at)
    {
        double[] x = at.X;
        Bound[] reached = Array.FindAll(problem.Bounds, bound => bound.IsReachedBy(x[bound.Unknown], Usual(bound)));
        if (reached.Length == 0)
            return null;

        var (settled, gradient, diagonal) = Freed(x, reached);
        double rounding = RoundingShare * Math.Sqrt(Vector.WeightedSquares(diagonal, settled));
        foreach (Bound bound in reached)
        {
            int k = bound.Unknown;
            double pressure = gradient[k] * bound.InwardFrom(x[k]);
            double gap = Math.Abs(settled[k] - bound.NearestTo(x[k]));
            bool isHeld = bound.IsPassedBy(x[k])
                ? pressure > -rounding * Math.Sqrt(diagonal[k])
                : pressure > gap * diagonal[k];
            if (isHeld)
                settled[k] = bound.Beyond(x[k]);
        }

        if (settled.SequenceEqual(x))
            return null;

        // Where the terms are not finite on the bound itself, the method finds its own distance.
        Fit fit = Fit.Of(problem, settled);
        return double.IsFinite(fit.Cost) ? at with { X = settled, Fit = fit } : null;
    }

    // On the bound itself wherever it has a derivative there. Just inside, a factor of next to nothing would give the
    // unknowns that it multiplies so little effect that their first step has no limit.
    private (double[] X, double[] Gradient, double[] Diagonal) Freed(double[] x, Bound[] reached)
    {
        double[] freed = [.. x];
        Bound[] touched = Array.FindAll(reached, bound =>
            !bound.Encloses(x[bound.Unknown]) || x[bound.Unknown] == Inside(bound)
        );
        foreach (Bound bound in touched)
            freed[bound.Unknown] = bound.NearestTo(x[bound.Unknown]);

        var (gradient, diagonal) = JacobianRows.GradientAndDiagonal(problem, freed);
        Bound[] singular = Array.FindAll(touched, bound => !HasSlope(bound.Unknown));
        foreach (Bound bound in singular)
            freed[bound.Unknown] = Inside(bound);
        if (singular.Length > 0)
            (gradient, diagonal) = JacobianRows.GradientAndDiagonal(problem, freed);
        return (freed, gradient, diagonal);

        bool HasSlope(int k) => diagonal[k] > 0 && double.IsFinite(diagonal[k] + gradient[k]);

        double Inside(Bound bound) => bound.Within(bound.NearestTo(x[bound.Unknown]), Usual(bound));
    }

    private double Usual(Bound bound) => problem.General!.Usual[bound.Unknown];
}
