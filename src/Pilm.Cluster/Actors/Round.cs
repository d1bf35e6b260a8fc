using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Cluster.Actors;

/// <summary>One exchange with a team, which the method waits for. It never leaves its process.</summary>
internal sealed record Round(Attempt Attempt, TeamKind Kind, Addressed[] Requests, int[] Repliers)
{
    public TaskCompletionSource<IMessage[]> Replies { get; } = new();
}

/// <summary>The run has no more use for its team of this kind.</summary>
internal sealed record StopTeam(TeamKind Kind);
