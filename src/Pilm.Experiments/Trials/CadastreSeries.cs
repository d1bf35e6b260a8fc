using Pilm.Continuation;
using Pilm.Experiments.Simulation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks.Jobs;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Experiments.Trials;

internal enum CadastreMethod
{
    Pilm,
    Paper,
    Lm,
}

/// <summary>One timed solve.</summary>
/// <param name="Status">How it ended.</param>
/// <param name="Totals">Those of <see cref="TotalNames"/>.</param>
/// <param name="Before">The percentiles 1 to 99 of the points' errors at the start.</param>
/// <param name="After">Those at the end.</param>
/// <param name="History">For each iteration, the figures of <see cref="HistoryNames"/>.</param>
internal sealed record CadastreTrial(
    Status Status,
    double[] Totals,
    double[] Before,
    double[] After,
    double[][] History
)
{
    public static string[] TotalNames =>
        ["iterations", "seconds", "seconds_to_sigma_rule", "cost", "rmse_before", "rmse_after"];

    public static string[] HistoryNames => ["iteration", "seconds", "cost", "within_1", "within_2", "within_3"];

    public static CadastreTrial Unpack(double[] figures) =>
        Ragged.Unpack(figures) is [[var status], var totals, var before, var after, .. var history]
            ? new CadastreTrial((Status)(int)status, totals, before, after, history)
            : throw new InvalidDataException("A trial's outcome is incomplete.");

    public double[] Pack() =>
        Ragged.Pack([
            [(int)Status],
            Totals,
            Before,
            After,
            .. History,
        ]);
}

/// <summary>Each trial generates a cadastre, and solves it against the clock.</summary>
internal sealed record CadastreSeries(
    int First,
    int Count,
    int Points,
    double Noise,
    CadastreMethod Method,
    int Blocks,
    int Seed
) : TrialSeries(First, Count)
{
    // Bounds the time of a method that converges slowly.
    private const int MaxIterations = 100;

    // A few milliseconds, which pass through all steps of a method.
    private const int WarmUpPoints = 300;
    private const int WarmUpIterations = 3;

    // As for any run.
    private const int MaxBlocks = 100_000;

    // As a node reckons for a stored cadastre.
    private const double BytesPerPoint = 3000;

    // The history's seven numbers for each iteration, and the percentiles twice.
    private const int MaxOutcomeLength = 7 * MaxIterations + 220;

    public override bool IsTimed() => true;

    public override double Memory() => BytesPerPoint * Points;

    public override long OutcomeLength() => MaxOutcomeLength;

    public override void Check()
    {
        base.Check();
        Require(Points >= 3 && Blocks is >= 1 and <= MaxBlocks);
        Require(IsPositive(Noise));
        Require(Enum.IsDefined(Method));
    }

    protected override double[] Run(int trial, TrialPlace place)
    {
        var settings = new RunSettings
        {
            Strategy = Method == CadastreMethod.Lm ? Strategy.Lm : Strategy.Pilm,
            Paper = Method == CadastreMethod.Paper,
            Blocks = Blocks,
            Cut = Edition == Edition.Earlier ? CutRule.Plain : null,
            MaxIterations = MaxIterations,
        };
        WarmUp(settings);

        Simulated scene = Cadastre.Generate(Points, TrialSeed(Seed, trial), Noise);
        var job = new NetworkJob(scene.Network);
        List<double[]> history = [];
        double secondsToSigmaRule = double.NaN;
        void Record(SolverState state)
        {
            history.Add([state.Iteration, state.Seconds, state.Fit.Cost, .. state.Fit.Shares]);
            if (double.IsNaN(secondsToSigmaRule) && SigmaRule.IsMet(state.Fit))
                secondsToSigmaRule = state.Seconds;
        }
        SolverState end = Solver.Run(job, settings, new LocalHost(place.Threads, Record, place.Stopping));

        double[] before = [.. scene.Errors(p => scene.Network.Points[p]).Order()];
        double[] after = [.. scene.Errors(p => job.Variables.Adjusted(p, end.X)).Order()];
        double[] totals =
        [
            end.Iteration,
            end.Seconds,
            secondsToSigmaRule,
            end.Fit.Cost,
            Simulated.Rms(before),
            Simulated.Rms(after),
        ];
        return new CadastreTrial(end.Status, totals, Percentiles(before), Percentiles(after), [.. history]).Pack();
    }

    // Or whichever trial is the first in its process would be timed while its code is compiled.
    private static void WarmUp(RunSettings settings) =>
        Solver.Solve(
            new NetworkJob(Cadastre.Generate(WarmUpPoints, seed: 1).Network),
            settings with
            {
                MaxIterations = WarmUpIterations,
            }
        );

    private static double[] Percentiles(double[] sorted) =>
        [.. Enumerable.Range(1, 99).Select(percentile => sorted[(long)percentile * sorted.Length / 100])];
}
