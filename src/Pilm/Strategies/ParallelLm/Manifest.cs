using Pilm.Distribution;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>What a master keeps of any problem that it has cut.</summary>
/// <param name="UnknownCount">The problem's.</param>
/// <param name="Offset">See <see cref="Problem.Offset"/>.</param>
/// <param name="Maps">For each worker.</param>
/// <param name="Batches">For each of the problem's.</param>
internal sealed record Outline(int UnknownCount, int[] Offset, WorkerMap[] Maps, StoredBatch[] Batches);

/// <summary>
/// All that it takes to lead a team. A cluster stores it beside the blocks, so that the next master cuts nothing.
/// </summary>
internal abstract record Manifest(Outline Outline) : IMessage
{
    public abstract TeamKind Kind { get; }

    /// <summary>Whether the blocks were stored with the job's own weights, no loss and no constraint.</summary>
    public bool IsPlain { get; init; }

    /// <summary>Of each worker, by which a cluster deals them out.</summary>
    public WorkerSize[] Sizes { get; init; } = [];
}

/// <summary>A team that an earlier master has started.</summary>
internal sealed record AdoptedTeam(Manifest Manifest, ITeam Workers);
