using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.CliqueTrees;

// What the agents of a clique tree are told, and tell each other.

/// <summary>Take these values for all variables.</summary>
internal sealed record SetCliqueValues(double[] Values) : IRequest<Done>;

/// <summary>Linearise your own terms.</summary>
internal sealed record MeasureClique : IRequest<CliqueMeasured>;

/// <summary>An agent's share of the fit, and of the gradient and the diagonal of JᵀJ at its free variables.</summary>
internal sealed record CliqueMeasured(Fit Fit, double[] Gradient, double[] Diagonal) : IMessage;

/// <summary>The first pass, down: begin a step with this damping. The root replies for the whole tree.</summary>
internal sealed record BeginTreeStep(double Mu) : IRequest<SubtreeReport>, ITreeMessage
{
    public int Scalars => 1;
}

/// <summary>The last pass, up: what a subtree found at the end of the step.</summary>
/// <param name="Sender">The subtree's root.</param>
/// <param name="Trial">The sum over its agents.</param>
/// <param name="Traffic">What they sent, this message included.</param>
/// <param name="HasFailed">Whether any of their matrices was not positive definite.</param>
internal sealed record SubtreeReport(int Sender, Trial Trial, Traffic Traffic, bool HasFailed) : ITreeMessage
{
    // The sender, six of the fit, five of the step, two of the traffic, and the flag.
    public int Scalars => 15;

    public SubtreeReport Including(SubtreeReport child) =>
        new(Sender, Trial + child.Trial, Traffic + child.Traffic, HasFailed || child.HasFailed);
}

/// <summary>Move to the end of the step, and reply with the values of your own variables.</summary>
internal sealed record AcceptTreeStep : IRequest<VectorReply>;
