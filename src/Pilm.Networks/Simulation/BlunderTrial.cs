using Pilm.Methods;
using Pilm.Networks.Statistics;
using Pilm.Sparse;

namespace Pilm.Networks.Simulation;

/// <summary>How one run fared on a spoiled network.</summary>
/// <param name="Found">The share of the detectable blunders that it marks as suspect or rejected.</param>
/// <param name="FalseAlarms">The share of the good observations that it marks so.</param>
/// <param name="Rmse">Of the points against the truth, in metres.</param>
/// <param name="Iterations">That it took.</param>
/// <param name="Converged">Whether it did.</param>
internal sealed record BlunderScore(double Found, double FalseAlarms, double Rmse, int Iterations, bool Converged);

/// <summary>A simulated network with one observation in a hundred spoiled by 20 to 100 standard deviations.</summary>
internal sealed class BlunderTrial
{
    private readonly Simulated _scene;
    private readonly HashSet<int> _spoiled = [],
        _detectable = [];

    /// <summary>Adjusts the clean network, and then spoils it in place.</summary>
    public BlunderTrial(Simulated scene, long seed)
    {
        _scene = scene;
        Adjustment clean = Adjustment.Solve(new NetworkJob(scene.Network), new RunSettings());
        Clean = Score(clean);
        var random = new SeededRandom(~seed);
        Observation[] observations = scene.Network.Observations;
        for (int i = 0; i < observations.Length; i++)
        {
            if (observations[i].PointCount == 1 || random.NextDouble() >= 0.01)
                continue;
            double error = (20 + 80 * random.NextDouble()) * observations[i].Sigma;
            observations[i].Value += random.Next(2) == 0 ? error : -error;
            _spoiled.Add(i);
            if (error >= clean.Tests!.Detectable[i])
                _detectable.Add(i);
        }
    }

    public BlunderScore Clean { get; }

    /// <summary>How many blunders exceed their observation's minimal detectable error.</summary>
    public int Detectable => _detectable.Count;

    public BlunderScore Run(RunSettings settings) => Score(Adjustment.Solve(new NetworkJob(_scene.Network), settings));

    private BlunderScore Score(Adjustment result)
    {
        int[] marked =
        [
            .. Enumerable
                .Range(0, result.Observations.Length)
                .Where(i => result.StatusOf(i) is "suspect" or "rejected"),
        ];
        return new BlunderScore(
            (double)marked.Count(_detectable.Contains) / Math.Max(1, _detectable.Count),
            (double)marked.Count(i => !_spoiled.Contains(i)) / (result.Observations.Length - _spoiled.Count),
            Simulated.Rms(_scene.Errors(result.PointAt)),
            result.State.Iteration,
            result.State.Status == Status.Converged
        );
    }
}
