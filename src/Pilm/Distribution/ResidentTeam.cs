using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Distribution;

/// <summary>Where one of a worker's batches comes from: the problem's batch, and its terms there.</summary>
internal sealed record TermSource(int Batch, int[] Terms)
{
    /// <summary>Of some terms of some batches, which are given in the ordered problem's numbers.</summary>
    public static TermSource[] In(OrderedProblem problem, int[] batches, int[][] terms) =>
        [.. batches.Zip(terms, (b, own) => new TermSource(b, Indices.Gather(problem.OriginalTerms[b], own)))];
}

/// <summary>Begins a stage: change each of your stored batches so.</summary>
internal sealed record SetWeights(WeightChange[] Changes) : IRequest<Done>;

/// <summary>
/// Workers that stay for all stages of a run. Each stage's weights are sent as changes to the stored terms, so a
/// worker that is made anew from the store needs only the same message again.
/// </summary>
/// <param name="team">The workers.</param>
/// <param name="stored">The terms that were cut.</param>
/// <param name="sources">For each worker and each of its batches.</param>
internal sealed class ResidentTeam(ITeam team, TermBatch[] stored, TermSource[][] sources) : ITeam
{
    private TermBatch[]? _wanted;
    private bool _isSent;

    public int Size => team.Size;

    /// <summary>The same terms with other numbers, losses or penalties. They go out before the next exchange.</summary>
    public void Reweight(TermBatch[] batches)
    {
        _wanted = batches;
        _isSent = false;
    }

    public IMessage[] Exchange(Addressed[] requests, int[] repliers)
    {
        if (_wanted is not null && !_isSent)
            Send(_wanted);

        // An exchange that fails may have lost workers, and their weights with them.
        _isSent = false;
        IMessage[] replies = team.Exchange(requests, repliers);
        _isSent = true;
        return replies;
    }

    private void Send(TermBatch[] wanted)
    {
        bool[][] isChanged = [.. stored.Zip(wanted, WeightChange.ChangedTerms)];
        team.AskAll(worker => new SetWeights(Array.ConvertAll(sources[worker], ChangeOf)));

        WeightChange ChangeOf(TermSource source) =>
            WeightChange.Of(wanted[source.Batch], isChanged[source.Batch], source.Terms);
    }
}
