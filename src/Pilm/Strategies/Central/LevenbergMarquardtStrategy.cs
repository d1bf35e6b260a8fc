using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Central;

/// <summary>Levenberg-Marquardt on the whole problem. The problem chooses the rule, and scaling only scales.</summary>
internal sealed class LevenbergMarquardtStrategy(LinearOptions linear, bool isPublished) : IStrategy
{
    // A start that is far along a curved valley, or large residuals, can take many hundreds.
    private const int TunedIterationLimit = 2000;

    // A camera has more unknowns than any point.
    private const int MaxPointSize = 3;

    public Setting[] Settings => [Setting.LinearSolver, Setting.JacobiScaling];

    public int DefaultIterationLimit => isPublished ? IStrategy.UsualIterationLimit : TunedIterationLimit;

    public void Check(OptionCheck check) => linear.Check(check);

    public void CheckSize(Func<Problem> pose) => linear.CheckSize(pose);

    public MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host)
    {
        LinearModel model = linear.CreateModel(problem, host);
        bool isProgram = problem.General is not null;
        bool isBundle = linear.Solver == LinearSolver.Schur && (isProgram || problem.Sizes.Any(n => n > MaxPointSize));

        var steps = new ModelSteps(model, linear.Scale);
        NielsenDamping rule = isPublished
            ? new NielsenDamping(steps, convergence) { IsBundle = isBundle }
            : new MeasuredDamping(steps, convergence) { IsBundle = isBundle };
        IMethod byMu = TrustRegionMinimiser.With(rule);
        if (isBundle || isPublished || model is not IDampedSolver)
            return new MethodSetup(byMu);

        // Nothing is known of a program's units, so its μ has no natural size and follows from a radius.
        RegionShape shape = linear.Scale == DampingScale.Jacobi ? RegionShape.ByEffect : RegionShape.Unscaled;
        IMethod byRadius = TrustRegionMinimiser.With(new RegionRule(model, convergence, shape));
        return new MethodSetup(new AsBegun(isProgram ? byRadius : byMu, byMu, byRadius));
    }

    /// <summary>Earlier releases chose the rule by the scaling. A stage that they began ends under its own.</summary>
    private sealed class AsBegun(IMethod usual, IMethod byMu, IMethod byRadius) : IMethod
    {
        public (Iterate Iterate, IMethodState State) Start(Iterate at, StartKind kind) => usual.Start(at, kind);

        public void Restore(Iterate at) => usual.Restore(at);

        public StepResult Step(Iterate current, IMethodState state, StepContext context)
        {
            IMethod method = state is DampingState or EarlierMethodState { Numbers: [_, _] } ? byMu : byRadius;
            if (method != usual)
                method.Restore(current);
            return method.Step(current, state, context);
        }
    }
}
