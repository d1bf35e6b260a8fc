using Pilm.Model;

namespace Pilm.Distribution;

/// <summary>What a coordinator knows of a worker: where its values and terms lie in the whole problem.</summary>
/// <param name="Variables">The problem's number for each of the worker's variables.</param>
/// <param name="Own">How many of them it owns, which are its first.</param>
/// <param name="Sources">For each of its batches.</param>
internal record WorkerMap(int[] Variables, int Own, TermSource[] Sources)
{
    public ReadOnlySpan<int> OwnVariables => Variables.AsSpan(0, Own);
}

/// <summary>Begins a stage: change each of your stored batches so.</summary>
internal sealed record SetWeights(WeightChange[] Changes) : IRequest<Done>;

/// <summary>
/// Workers that stay for all stages of a run. Each stage's weights are sent as changes to the stored terms, so a
/// worker that is made anew from the store needs only the same message again.
/// </summary>
/// <param name="team">The workers.</param>
/// <param name="stored">The terms that were cut.</param>
/// <param name="maps">For each worker.</param>
internal sealed class ResidentTeam(ITeam team, StoredBatch[] stored, WorkerMap[] maps) : ITeam
{
    private SetWeights[]? _weights;
    private bool _isSent;

    public int Size => team.Size;

    /// <summary>The same terms with other numbers, losses or penalties. They go out before the next exchange.</summary>
    public void Reweight(TermBatch[] batches)
    {
        bool[][] isChanged = [.. stored.Zip(batches, (batch, wanted) => batch.ChangedRuns(wanted))];
        Change(source => WeightChange.Of(batches[source.Batch], isChanged[source.Batch], source.Terms));
    }

    /// <summary>Undoes whatever any master has changed.</summary>
    public void ResetWeights() => Change(_ => WeightChange.None);

    public IMessage[] Exchange(Addressed[] requests, int[] repliers)
    {
        if (_weights is { } weights && !_isSent)
            team.AskAll(worker => weights[worker]);

        // An exchange that fails may have lost workers, and their weights with them.
        _isSent = false;
        IMessage[] replies = team.Exchange(requests, repliers);
        _isSent = true;
        return replies;
    }

    private void Change(Converter<TermSource, WeightChange> changeOf)
    {
        _weights = Array.ConvertAll(maps, map => new SetWeights(Array.ConvertAll(map.Sources, changeOf)));
        _isSent = false;
    }
}
