using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>What one iteration gives.</summary>
internal sealed record StepResult(Iterate Iterate, IMethodState State, StepSummary Summary)
{
    /// <summary>Null while the method can go on.</summary>
    public Termination? Termination { get; init; }

    public string? Warning { get; init; }

    /// <summary>Of this iteration alone.</summary>
    public Traffic Traffic { get; init; }

    public static StepResult NotFinite(Iterate at, IMethodState state, StepSummary summary = default) =>
        new(at, state, summary) { Termination = Termination.Failed(Fit.NotFinite) };
}

/// <summary>What the run's history says of a step.</summary>
/// <param name="Mu">The damping that it used.</param>
/// <param name="Length">The share of the computed step that was taken; 0 if it was rejected.</param>
/// <param name="Inner">The inner iterations or trials that it took.</param>
internal readonly record struct StepSummary(double Mu, double Length, int Inner);

/// <summary>A method's reason to stop.</summary>
/// <param name="Test">What has shown that it has converged.</param>
/// <param name="Failure">Or why it cannot go on.</param>
internal sealed record Termination(ConvergenceTest Test, string? Failure = null)
{
    public static Termination Converged { get; } = new(ConvergenceTest.Cost);

    public static Termination Failed(string reason) => new(ConvergenceTest.None, reason);
}

/// <summary>What a method's agents have sent each other, counted as they send it.</summary>
internal readonly record struct Traffic(double Messages, double Scalars)
{
    public static Traffic operator +(Traffic a, Traffic b) => new(a.Messages + b.Messages, a.Scalars + b.Scalars);

    /// <summary>One message.</summary>
    public static Traffic Of(int scalars) => new(1, scalars);
}
