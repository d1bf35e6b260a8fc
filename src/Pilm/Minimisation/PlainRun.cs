namespace Pilm.Minimisation;

/// <summary>Where a descent has ended.</summary>
internal sealed record Minimum(double[] X, double Cost);

/// <summary>A method run by itself on a small problem, with no stages and no checkpoints.</summary>
internal static class PlainRun
{
    public static Minimum Descend(this IMethod method, double[] start, int maxIterations)
    {
        var (at, state) = method.Start(new Iterate(start, default), StartKind.Cold);
        Iterate end = method.Descend(at, state, maxIterations);
        return new Minimum(end.X, end.Fit.Cost);
    }

    public static Iterate Descend(this IMethod method, Iterate at, IMethodState state, int maxIterations)
    {
        for (int iteration = 0; iteration < maxIterations && double.IsFinite(at.Fit.Cost); iteration++)
        {
            StepResult step = method.Step(at, state, new StepContext(iteration));
            at = step.Iterate;
            state = step.State;
            if (step.Termination is not null)
                break;
        }
        return at;
    }
}
