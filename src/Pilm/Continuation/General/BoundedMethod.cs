using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.Continuation;

/// <summary>
/// Makes any method a projected one, by choosing the active set after each step. An unknown just beyond its bound has
/// no derivative, so the method leaves it there, and one just inside is free.
/// </summary>
internal sealed class BoundedMethod(IMethod inner, Problem problem) : IMethod
{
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

        double[] settled = [.. x];
        foreach (Bound bound in reached)
            settled[bound.Unknown] = bound.Within(x[bound.Unknown], Usual(bound));

        double[] gradient = JacobianRows.GradientAndDiagonal(problem, settled).Gradient;
        foreach (Bound bound in reached)
        {
            int k = bound.Unknown;
            if (gradient[k] * bound.InwardFrom(x[k]) > 0)
                settled[k] = bound.Beyond(x[k]);
        }

        if (settled.SequenceEqual(x))
            return null;

        // Where the terms are not finite on the bound itself, the method finds its own distance.
        Fit fit = Fit.Of(problem, settled);
        return double.IsFinite(fit.Cost) ? at with { X = settled, Fit = fit } : null;

        double Usual(Bound bound) => problem.General!.Usual[bound.Unknown];
    }
}
