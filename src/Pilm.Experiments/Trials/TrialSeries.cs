using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;
using Pilm.Cluster.Hosting;
using Pilm.Continuation;

namespace Pilm.Experiments.Trials;

/// <summary>How the agents of a ring or a clique tree reach each other. No figure depends on it.</summary>
internal enum AgentTransport
{
    Calls,
    Actors,
}

/// <summary>What one trial may use.</summary>
internal sealed record TrialPlace(int Threads, IRunHost Agents, CancellationToken Stopping);

/// <summary>
/// Consecutive trials of one setting. It holds all that they depend on, so that any process gets the same outcomes.
/// Its properties travel to a cluster as JSON.
/// </summary>
/// <param name="First">The number of the first trial, from 1.</param>
/// <param name="Count">How many there are.</param>
internal abstract record TrialSeries(int First, int Count)
{
    public const int MaxTrials = 100_000;

    // More than the number of trials can need.
    private const int TrialBits = 20;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Edition Edition { get; init; }

    /// <summary>No two pairs of a study's seed and a trial share one.</summary>
    public static long TrialSeed(int seed, int trial) => (long)seed << TrialBits | (uint)trial;

    /// <summary>Whether a trial measures time, and so needs its machine's cores to itself.</summary>
    public virtual bool IsTimed() => false;

    /// <summary>About the bytes that one trial takes.</summary>
    public abstract double Memory();

    /// <summary>At least the length of one outcome.</summary>
    public abstract long OutcomeLength();

    /// <exception cref="InvalidDataException">No command would have asked for it.</exception>
    public virtual void Check()
    {
        Require(First is >= 1 and <= MaxTrials && Count is >= 1 and <= MaxTrials);
        Require(Enum.IsDefined(Edition));
    }

    /// <param name="trial">Its number.</param>
    /// <param name="threads">For a timed trial.</param>
    /// <param name="actors">Null where agents call each other.</param>
    /// <param name="stopping">A trial that is cut short has no outcome, and throws.</param>
    public double[] Run(int trial, int threads, AgentSystem? actors, CancellationToken stopping)
    {
        stopping.ThrowIfCancellationRequested();
        using AgentHost? inActors = actors?.CreateHost(stopping);
        IRunHost agents = inActors ?? (IRunHost)new LocalHost(cancellation: stopping);
        double[] outcome = Run(trial, new TrialPlace(threads, agents, stopping));
        stopping.ThrowIfCancellationRequested();
        return outcome;
    }

    protected static bool IsPositive(double value) => double.IsFinite(value) && value > 0;

    protected static void Require(bool holds, [CallerArgumentExpression(nameof(holds))] string rule = "")
    {
        if (!holds)
            throw new InvalidDataException($"The trials break a node's rule: {rule}.");
    }

    protected abstract double[] Run(int trial, TrialPlace place);
}
