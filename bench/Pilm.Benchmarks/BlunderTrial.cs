using Pilm.Experiments.Simulation;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Networks.Statistics;
using Pilm.Sparse;

namespace Pilm.Benchmarks;

/// <summary>How one run fared on a spoiled network.</summary>
/// <param name="Found">The share of the detectable blunders that it marks as suspect or rejected.</param>
/// <param name="FalseAlarms">The share of the good observations that it marks so.</param>
/// <param name="Rmse">Of the points against the truth, in metres.</param>
/// <param name="Iterations">That it took.</param>
/// <param name="Converged">Whether it did.</param>
internal sealed record BlunderScore(double Found, double FalseAlarms, double Rmse, int Iterations, bool Converged);

/// <summary>A simulated network with some of its observations spoiled.</summary>
internal sealed class BlunderTrial
{
    // The trial that docs/statistics.md reports.
    private const double SpoiledShare = 0.01;
    private const double MinSigmas = 20;
    private const double MaxSigmas = 100;

    private readonly Simulated _scene;
    private readonly HashSet<int> _spoiled = [];
    private readonly HashSet<int> _detectable = [];

    /// <summary>Adjusts the clean network, and then spoils it in place.</summary>
    public BlunderTrial(Simulated scene, long seed)
    {
        _scene = scene;
        Adjustment clean = new NetworkJob(scene.Network).Adjust(new RunSettings());
        Clean = Score(clean);

        var random = new SeededRandom(~seed);
        Observation[] observations = scene.Network.Observations;
        for (int i = 0; i < observations.Length; i++)
        {
            if (observations[i].PointCount == 1 || random.NextDouble() >= SpoiledShare)
                continue;
            double sigmas = MinSigmas + (MaxSigmas - MinSigmas) * random.NextDouble();
            double error = sigmas * observations[i].Sigma;
            observations[i].Value += random.Next(2) == 0 ? error : -error;
            _spoiled.Add(i);
            if (error >= clean.Tests!.DetectableOf(i))
                _detectable.Add(i);
        }
    }

    public BlunderScore Clean { get; }

    /// <summary>How many blunders exceed their observation's minimal detectable error.</summary>
    public int Detectable => _detectable.Count;

    public BlunderScore Run(RunSettings settings) => Score(new NetworkJob(_scene.Network).Adjust(settings));

    private BlunderScore Score(Adjustment result)
    {
        int[] marked = [.. result.IndicesWhere(index => result.StatusOf(index).IsFlagged)];
        int goodCount = result.Observations.Length - _spoiled.Count;
        return new BlunderScore(
            Found: (double)marked.Count(_detectable.Contains) / Math.Max(1, _detectable.Count),
            FalseAlarms: (double)marked.Count(index => !_spoiled.Contains(index)) / goodCount,
            Rmse: Simulated.Rms(_scene.Errors(result.PointAt)),
            result.State.Iteration,
            Converged: result.State.Status == Status.Converged
        );
    }
}
