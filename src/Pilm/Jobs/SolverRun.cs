using Pilm.Continuation;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Model.Domains;
using Pilm.Strategies;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Jobs;

/// <summary>The two steps of a run on one host: the minimisation, and then the job's analysis of its result.</summary>
internal sealed class SolverRun
{
    private readonly Job _job;
    private readonly RunSettings _settings;
    private readonly Func<IStrategy, Minimiser> _minimiserOf;
    private Minimiser _minimiser;

    public SolverRun(Job job, RunSettings settings, IRunHost host)
    {
        _job = job;
        _settings = settings;
        IStrategy strategy = StrategyList.Create(settings);
        var rules = new StoppingRules(strategy.DefaultIterationLimit)
        {
            Tolerance = settings.Tolerance,
            Goal = settings.StopRule == StopRule.Sigma ? SigmaRule.IsMet : null,
            TargetCost = settings.TargetCost - job.FixedCost,
            MaxIterations = settings.MaxIterations,
            TimeLimitSeconds = settings.TimeLimitSeconds,
        };
        var source = new JobSource(job, settings);
        _minimiserOf = chosen => new Minimiser(source, chosen, rules, settings.ConstraintMethod, host);
        _minimiser = _minimiserOf(strategy);
    }

    /// <summary>Whoever cancels a run wants it over, not its statistics.</summary>
    public static bool GetsPrecision(SolverState last, bool isWanted) => isWanted && last.Status != Status.Cancelled;

    /// <summary>Continues from a checkpoint, or begins at the problem's start.</summary>
    public SolverState Minimise(SolverState? checkpoint = null)
    {
        if (checkpoint is { HasEarlierRules: true })
            _minimiser = _minimiserOf(StrategyList.Create(_settings with { Cut = CutRule.Plain }));
        return _minimiser.Run(checkpoint);
    }

    public RunResult Analyse(SolverState last, bool withPrecision)
    {
        if (!_job.NeedsAnalysis(_settings, last, withPrecision))
            return new RunResult(last);
        var (state, analysis) = _minimiser.WithNormals(last, normals =>
            _job.Analyse(_settings, last, normals, withPrecision)
        );
        return new RunResult(state, analysis);
    }

    private sealed class JobSource(Job job, RunSettings settings) : IProblemSource
    {
        public Reweighting? TentativeWeights => job.TentativeWeights(settings);

        public Problem Pose(IJobState? jobState) => job.Pose(settings, jobState);

        public Parametrised? General(IJobState? jobState) => job.General(jobState);

        public bool OnlyPrepares(IJobState? jobState) => job.OnlyPrepares(settings, jobState);

        public Neighbourhood[] Suspects(Problem problem, SolverState state, Budget budget) =>
            job.Suspects(settings, problem, state, budget);

        public string? Objection(SolverState state) => job.Objection(settings, state);

        public IJobState? Review(SolverState state, INormalSystem normals) => job.Review(settings, state, normals);
    }
}
