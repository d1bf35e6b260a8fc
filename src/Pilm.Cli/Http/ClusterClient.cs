using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Jobs;

namespace Pilm.Cli.Http;

/// <summary>The calls of the HTTP interface. A client is no member of the cluster, and may leave at any time.</summary>
/// <param name="connection">The nodes.</param>
/// <param name="arguments">The options that reach this cluster again.</param>
internal sealed class ClusterClient(NodeConnection connection, string arguments) : IDisposable
{
    // Prompt enough for progress reports, and no load on the node.
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    public string Arguments => arguments;

    public static string NameTaken(string name) =>
        $"A different run is already named {name}. Choose another --name, or delete that run with pilm remove.";

    public static InputException NoSuchRun(string name) => new($"The cluster has no run named {name}.");

    public static void PauseBetweenLooks(CancellationToken interrupted) =>
        Task.Delay(PollInterval, interrupted).GetAwaiter().GetResult();

    /// <summary>No other call may begin until it has ended.</summary>
    public Task PreferMasterAsync() => connection.PreferMasterAsync();

    public ClusterStatus Status() =>
        NodeConnection.ReadJson(connection.Send(new Call(HttpMethod.Get, "status")), ApiJson.Default.ClusterStatus);

    /// <summary>Null if there is no such run.</summary>
    public RunDetail? Find(string name) => Show(new Call(HttpMethod.Get, $"runs/{name}?after={int.MaxValue}"));

    /// <summary>As <see cref="Find"/>, for a run that must exist.</summary>
    public RunDetail Get(string name) => Find(name) ?? throw NoSuchRun(name);

    /// <summary>With the iterations after the given one. It waits for the store as long as the run does.</summary>
    public RunDetail Follow(RunKey run, int after)
    {
        var call = new Call(HttpMethod.Get, $"{PathOf(run)}&after={after}") { OutlastsStore = true };
        RunDetail detail = Show(call) ?? throw NoSuchRun(run.Name);
        return detail.Key == run ? detail : throw new InputException(RunService.Replaced(run.Name));
    }

    /// <param name="submission">With the fingerprint of the body.</param>
    /// <param name="write">Writes the body, once for each try.</param>
    /// <param name="length">Of the body.</param>
    /// <param name="progress">Hears how much has left.</param>
    public RunDetail Submit(Submission submission, Action<Stream> write, long length, Action<long>? progress = null)
    {
        var (name, format, settings, outputs) = submission;
        string path = PathOf(new RunKey(name, submission.Fingerprint!));
        string query = $"format={format}&{Query(settings)}&outputs={Uri.EscapeDataString(outputs)}";
        var upload = new Call(HttpMethod.Put, $"{path}&{query}")
        {
            Content = onProgress => new StreamedContent(write, length, onProgress),
            OnProgress = progress,
            IsTransfer = true,
        };
        return NodeConnection.ReadJson(connection.Send(upload), ApiJson.Default.RunDetail);
    }

    /// <summary>Why its input was refused.</summary>
    public string[] Problems(RunKey run) =>
        NodeConnection.ReadJson(Download(run, "/problems") ?? throw NoSuchRun(run.Name), ApiJson.Default.StringArray);

    public FilesAnswer AskForFiles(RunKey run, FilesWish wish)
    {
        var call = new Call(HttpMethod.Post, $"{PathOf(run, "/files")}&{wish.Query}")
        {
            IsTransfer = true,
            OutlastsStore = true,
        };
        return NodeConnection.ReadJson(connection.Send(call) ?? throw NoSuchRun(run.Name), ApiJson.Default.FilesAnswer);
    }

    /// <summary>False if the edition has given way to another.</summary>
    public bool TrySave(RunKey run, long edition, ResultFile file, string path, Action<long> progress)
    {
        var call = new Call(HttpMethod.Get, $"{PathOf(run, $"/files/{file.Name}")}&edition={edition}")
        {
            SavedAs = path,
            OnProgress = progress,
            IsTransfer = true,
            OutlastsStore = true,
        };
        using var saved = (FileStream?)connection.Send(call);
        saved?.Flush(flushToDisk: true);
        return saved?.Length == file.Bytes;
    }

    public void Cancel(RunKey run) => SendToRun(HttpMethod.Post, run, PathOf(run, "/cancel"));

    public void Continue(RunKey run, RunSettings limits) =>
        SendToRun(HttpMethod.Post, run, $"{PathOf(run, "/continue")}&{Query(limits)}");

    /// <summary>Opens a run that has ended again, so that its workers compute what these outputs need.</summary>
    public void ChangeOutputs(RunKey run, string outputs) =>
        SendToRun(HttpMethod.Post, run, $"{PathOf(run, "/continue")}&outputs={Uri.EscapeDataString(outputs)}");

    public void Remove(RunKey run) => SendToRun(HttpMethod.Delete, run, PathOf(run));

    /// <summary>For a run that has served its purpose.</summary>
    public void TryRemove(RunKey run)
    {
        try
        {
            Remove(run);
        }
        catch (InputException)
        {
            // It is gone already, as when a node died between removing it and saying so.
        }
    }

    public Stream DownloadInput(RunKey run) => Download(run, "/input") ?? throw NoSuchRun(run.Name);

    public Stream DownloadResult(RunKey run) => Download(run, "/result") ?? throw NoSuchRun(run.Name);

    public void Dispose() => connection.Dispose();

    private static string Query(RunSettings settings) =>
        $"settings={Uri.EscapeDataString(SettingsFormat.Write(settings))}";

    private static string PathOf(RunKey run, string part = "") =>
        $"runs/{run.Name}{part}?fingerprint={Uri.EscapeDataString(run.Fingerprint)}";

    private RunDetail? Show(Call call) =>
        connection.Send(call) is { } body ? NodeConnection.ReadJson(body, ApiJson.Default.RunDetail) : null;

    private Stream? Download(RunKey run, string part) =>
        connection.Send(new Call(HttpMethod.Get, PathOf(run, part)) { IsTransfer = true, OutlastsStore = true });

    private void SendToRun(HttpMethod method, RunKey run, string path)
    {
        var call = new Call(method, path) { IsTransfer = method == HttpMethod.Delete };
        using Stream body = connection.Send(call) ?? throw NoSuchRun(run.Name);
    }
}
