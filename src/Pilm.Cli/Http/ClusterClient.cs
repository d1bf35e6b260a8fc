using Pilm.Api;
using Pilm.Cluster.Wire;

namespace Pilm.Cli.Http;

/// <summary>The calls of the HTTP interface. A client is no member of the cluster, and may leave at any time.</summary>
/// <param name="connection">The nodes.</param>
/// <param name="arguments">The options that reach this cluster again.</param>
internal sealed class ClusterClient(NodeConnection connection, string arguments) : IDisposable
{
    public string Arguments => arguments;

    public static string NameTaken(string name) =>
        $"A different run is already named {name}. Choose another --name, or delete that run with pilm remove.";

    public static InputException NoSuchRun(string name) => new($"The cluster has no run named {name}.");

    /// <summary>No other call may begin until it has ended.</summary>
    public Task PreferMasterAsync() => connection.PreferMasterAsync();

    public ClusterStatus Status()
    {
        MemoryStream? body = connection.Send(HttpMethod.Get, "status");
        return NodeConnection.ReadJson(body, ApiJson.Default.ClusterStatus);
    }

    /// <summary>With the iterations after the given one. Null if there is no such run.</summary>
    public RunDetail? Find(string name, int after = int.MaxValue)
    {
        MemoryStream? body = connection.Send(HttpMethod.Get, $"runs/{name}?after={after}");
        return body is null ? null : NodeConnection.ReadJson(body, ApiJson.Default.RunDetail);
    }

    /// <summary>As <see cref="Find"/>, for a run that must exist.</summary>
    public RunDetail Get(string name, int after = int.MaxValue) => Find(name, after) ?? throw NoSuchRun(name);

    public RunDetail Submit(string name, Job job, long length, RunSettings settings, string outputs)
    {
        string path = $"runs/{name}?format={job.Format}&{Query(settings)}&outputs={Uri.EscapeDataString(outputs)}";
        MemoryStream? body = connection.Send(HttpMethod.Put, path, progress => new JobContent(job, length, progress));
        return NodeConnection.ReadJson(body, ApiJson.Default.RunDetail);
    }

    public void Cancel(string name) => SendToRun(HttpMethod.Post, name, "/cancel");

    public void Continue(string name, RunSettings limits) =>
        SendToRun(HttpMethod.Post, name, $"/continue?{Query(limits)}");

    /// <summary>Opens a run that has ended again, so that its workers compute what these outputs need.</summary>
    public void ChangeOutputs(string name, string outputs) =>
        SendToRun(HttpMethod.Post, name, $"/continue?outputs={Uri.EscapeDataString(outputs)}");

    public void Remove(string name) => SendToRun(HttpMethod.Delete, name, "");

    public MemoryStream DownloadInput(string name) => SendToRun(HttpMethod.Get, name, "/input");

    public MemoryStream DownloadResult(string name) => SendToRun(HttpMethod.Get, name, "/result");

    /// <summary>Null if the run has none.</summary>
    public MemoryStream? DownloadAnalysis(string name) => connection.Send(HttpMethod.Get, $"runs/{name}/analysis");

    public void Dispose() => connection.Dispose();

    private static string Query(RunSettings settings) =>
        $"settings={Uri.EscapeDataString(SettingsFormat.Write(settings))}";

    private MemoryStream SendToRun(HttpMethod method, string name, string suffix) =>
        connection.Send(method, $"runs/{name}{suffix}") ?? throw NoSuchRun(name);
}
