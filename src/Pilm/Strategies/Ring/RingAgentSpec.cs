using Pilm.Distribution;
using Pilm.Model;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.Ring;

/// <summary>One agent of the ring. It knows its own terms and the fixed variables that they name.</summary>
/// <param name="Next">The agent that it passes to, or null for the last.</param>
/// <param name="TargetSizes">The unknowns of each target.</param>
/// <param name="Sizes">The size of each variable: all free ones, target after target, then its fixed ones.</param>
/// <param name="FixedValues">The values of those.</param>
/// <param name="Batches">Its terms.</param>
internal sealed record RingAgentSpec(
    int? Next,
    int[] TargetSizes,
    int[] Sizes,
    double[] FixedValues,
    TermBatch[] Batches
) : IWorkerSpec
{
    public WorkerSize Size => Footprint.OfTerms(Sizes, Batches);

    public IWorker Create() => new RingAgent(this);
}
