using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.Ring;

// What goes round the ring. The last agent's reply closes it by way of the coordinator. Each message carries the
// traffic of its cycle so far, which counts the method's numbers and not its options.

/// <summary>Reply with the fit of your own terms at these free unknowns.</summary>
internal sealed record EvaluateAgent(double[] X) : IRequest<Reply<Fit>>;

/// <summary>Add your terms to the sums, and pass them on.</summary>
internal sealed record GatherSums(RingSums Sums, SingularSums Singular, Traffic Traffic) : IRequest<Cycle>;

/// <summary>What one cycle at a fixed x found, for each target.</summary>
internal sealed record Cycle(double[] Directions, double[] Gradients, double[] Costs, Traffic Traffic) : IMessage;

/// <summary>How each agent of an incremental cycle steps.</summary>
/// <param name="Share">Of the step from the sums so far.</param>
/// <param name="Damping">The share of its mean diagonal that is added to Q for that step.</param>
internal readonly record struct AgentStep(double Share, double Damping = 0)
{
    /// <summary>
    /// The first agents see a target from nearly one line, and an undamped step across that line can be kilometres
    /// long. This much also keeps a ring steady whose shares add up to several steps.
    /// </summary>
    public const double SteadyDamping = 0.2;
}

/// <summary>Add your terms to the sums, take your step, and pass them on.</summary>
internal sealed record IncrementSums(RingSums Sums, SingularSums Singular, AgentStep Step, Traffic Traffic)
    : IRequest<Incremented>;

/// <summary>Where an incremental cycle ended.</summary>
internal sealed record Incremented(double[] X, Traffic Traffic) : IMessage;
