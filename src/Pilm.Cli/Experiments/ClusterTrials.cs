using System.Text;
using Pilm.Cli.Http;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Experiments.Trials;
using Pilm.Jobs;

namespace Pilm.Cli.Experiments;

/// <summary>Has a cluster run the trials, as few runs as will hold them, and removes each once it is fetched.</summary>
/// <param name="client">The cluster.</param>
/// <param name="transport">For the agents within each trial.</param>
/// <param name="folder">The experiment's. It goes into the runs' names, so that no two experiments share a run.</param>
/// <param name="context">The user.</param>
internal sealed class ClusterTrials(ClusterClient client, AgentTransport transport, string folder, Invocation context)
    : ITrialRunner
{
    private const string Prefix = "trials-";

    private static readonly RunSettings NoSettings = new();

    public void Run(TrialSeries[] series, OutcomeSink done)
    {
        foreach (List<Piece> pieces in Batches(series))
        {
            var batch = new TrialBatch([.. pieces.Select(piece => piece.Trials)], transport);
            RunKey run = Submit(batch);
            RunStatus ended = Follow(run, batch.TaskCount);
            if (!IsComplete(ended))
            {
                client.TryRemove(run);
                throw new IOException($"The cluster's run {run.Name} ended as {ended.State}. {ended.Note}".TrimEnd());
            }

            var outcomes = new Queue<double[]>(Fetch(run, batch.TaskCount));
            foreach (var (index, trials) in pieces)
            {
                foreach (int trial in Enumerable.Range(trials.First, trials.Count))
                    done(index, trial, outcomes.Dequeue());
            }
            client.TryRemove(run);
        }
    }

    private static bool IsComplete(RunStatus run) => run.State == Names.Of(Status.Converged);

    private static IEnumerable<List<Piece>> Batches(TrialSeries[] series)
    {
        List<Piece> batch = [];
        long length = 0;
        foreach (Piece piece in series.SelectMany(Pieces))
        {
            long added = piece.Trials.Count * piece.Trials.OutcomeLength();
            bool isFull = batch.Count == TrialFormat.MaxSeries || length + added > TrialFormat.MaxOutcomeLength;
            if (isFull && batch.Count > 0)
            {
                yield return batch;
                batch = [];
                length = 0;
            }
            batch.Add(piece);
            length += added;
        }
        if (batch.Count > 0)
            yield return batch;
    }

    // A series is cut only if no batch could hold it.
    private static IEnumerable<Piece> Pieces(TrialSeries series, int index)
    {
        int mostTrials = (int)Math.Max(1, TrialFormat.MaxOutcomeLength / series.OutcomeLength());
        foreach (int[] trials in Enumerable.Range(series.First, series.Count).Chunk(mostTrials))
            yield return new Piece(index, series with { First = trials[0], Count = trials.Length });
    }

    // The same command finds the run that it left. One that was cancelled or has failed since begins anew.
    private RunKey Submit(TrialBatch batch)
    {
        using var measured = Fingerprinter.Of(batch, NoSettings);
        var (length, fingerprint) = (measured.Length, measured.Fingerprint);
        RunKey run = BegunEarlier(batch) ?? KeyOf(measured);
        string name = run.Name;

        RunDetail? found = client.Find(name);
        if (found is not null && found.Key != run)
            throw new InputException($"A different run is already named {name}. Delete it with pilm remove.");
        RunStatus? earlier = found?.Run;
        if (earlier is not null && (earlier.IsOpen || IsComplete(earlier)))
        {
            context.Screen.Note($"The run {name} was submitted before, and is {earlier.State}.");
            return run;
        }
        if (earlier is not null)
            client.TryRemove(run);
        var submission = new Submission(name, batch.Format, NoSettings, Outputs: "") { Fingerprint = fingerprint };
        RunDetail submitted = client.Submit(submission, batch.Write, length);
        context.Screen.Note($"Submitted {batch.TaskCount} trials as the run {name}. It goes on without this client.");
        return submitted.Key;
    }

    private RunKey KeyOf(Fingerprinter measured)
    {
        string fingerprint = measured.Fingerprint;
        measured.Write(Encoding.UTF8.GetBytes($"{Environment.MachineName}:{Path.GetFullPath(folder)}"));
        return new RunKey($"{Prefix}{measured.ShortFingerprint}", fingerprint);
    }

    // An earlier release wrote the same trials in another format, and so gave their run another name.
    private RunKey? BegunEarlier(TrialBatch batch)
    {
        if (batch.Series[0].Edition != Edition.Earlier)
            return null;
        IEnumerable<RunStatus> runs = client.Status().Runs.Where(run => run.IsOpen || IsComplete(run));
        return runs.Where(run => run.Name.StartsWith(Prefix, StringComparison.Ordinal))
            .Select(run => client.Find(run.Name)?.Key)
            .FirstOrDefault(run => run is not null && Holds(run, batch));
    }

    private bool Holds(RunKey run, TrialBatch batch)
    {
        using Stream input = client.DownloadInput(run);
        using var copy = new MemoryStream();
        using var measured = new Fingerprinter(NoSettings, copy);
        input.CopyTo(measured);
        byte[] stored = copy.ToArray();
        return KeyOf(measured) == run && batch.IsStoredIn(new MemoryStream(stored));
    }

    private RunStatus Follow(RunKey key, int trials)
    {
        string? reported = null;
        while (true)
        {
            RunStatus run = client.Follow(key, after: int.MaxValue).Run;
            if (!run.IsOpen)
                return run;

            string progress = $"{run.Iteration} of {trials} trials, {run.State}. {run.Note}".TrimEnd();
            if (progress != reported)
                context.Screen.Progress(progress);
            reported = progress;
            ClusterClient.PauseBetweenLooks(context.Interrupted);
        }
    }

    private double[][] Fetch(RunKey run, int trials)
    {
        using Stream result = client.DownloadResult(run);
        SolverState last = CheckpointFormat.Decode(result);
        if (last.ResumedFrom is not null)
            context.Screen.Note(
                $"The run {run.Name} recovered from a loss, and repeated the trials that were in hand."
            );
        return TaskDealer.OutcomesIn(last, trials);
    }

    private sealed record Piece(int Series, TrialSeries Trials);
}
