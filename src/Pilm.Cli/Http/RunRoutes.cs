using System.Net.Mime;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Jobs;
using static Microsoft.AspNetCore.Http.StatusCodes;
using Reply = Microsoft.AspNetCore.Http.Results;

namespace Pilm.Cli.Http;

/// <summary>
/// The routes under /api/v1/runs. Each may be repeated safely, as a client does when a node dies under it.
/// </summary>
internal sealed class RunRoutes(RunStore store, Func<bool> isMaster)
{
    private const string Route = "/api/v1/runs/{name}";
    private const int BufferBytes = 1 << 18;

    private readonly RunService _service = new(store);

    public void Map(WebApplication app)
    {
        app.MapPut(Route, ForName(SubmitAsync));
        app.MapGet(Route, ForRun(Show));
        app.MapGet($"{Route}/input", ForRun((_, run) => DownloadInput(run)));
        app.MapGet($"{Route}/result", ForRun((_, run) => DownloadResult(run)));
        app.MapGet($"{Route}/analysis", ForRun((_, run) => DownloadAnalysis(run)));
        app.MapPost($"{Route}/cancel", ForRun((_, run) => Cancel(run)));
        app.MapPost($"{Route}/continue", ForRun(Continue));
        app.MapDelete(Route, ForRun((_, run) => Remove(run)));
    }

    private RequestDelegate ForName(Func<HttpRequest, string, Task<IResult>> handle) =>
        async context =>
        {
            store.EnsureSchema();
            string name = (string)context.Request.RouteValues["name"]!;
            IResult reply = RunService.IsName(name)
                ? await handle(context.Request, name)
                : ErrorBody.Reply(Status400BadRequest, $"A run's name must be {RunService.NameRule}.");
            await reply.ExecuteAsync(context);
        };

    private RequestDelegate ForRun(Func<HttpRequest, RunRecord, IResult> handle)
    {
        IResult FindAndHandle(HttpRequest request, string name)
        {
            if (store.Runs.Find(name) is not { } run)
                return ErrorBody.Reply(Status404NotFound, $"There is no run named {name}.");
            bool isAnother = request.Query.TryGetValue("fingerprint", out var expected) && expected != run.Fingerprint;
            return isAnother ? ErrorBody.Reply(Status409Conflict, RunService.Replaced(name)) : handle(request, run);
        }
        return ForName((request, name) => Task.FromResult(FindAndHandle(request, name)));
    }

    private async Task<IResult> SubmitAsync(HttpRequest request, string name)
    {
        if (request.Query["format"] is not [{ } format] || !RunService.IsName(format))
            return ErrorBody.Reply(Status400BadRequest, "The query must name the job's format.");
        RunSettings settings = SettingsFormat.Read(request.Query["settings"].FirstOrDefault() ?? "{}");
        var submission = new Submission(name, format, settings, OutputsOf(request) ?? "");

        // A client that waits for leave to send its body is spared the upload.
        _service.CheckSize(submission, request.ContentLength ?? 0);
        EagerCollector.CollectEndedRuns();
        NextReader reader = isMaster() ? NextReader.ThisProcess : NextReader.Unknown;
        var (run, isSame) = await _service.SubmitAsync(submission, blob => Upload(request, blob), reader);
        return isSame ? Detail(run) : ErrorBody.Reply(Status409Conflict, ClusterClient.NameTaken(name));
    }

    private IResult Show(HttpRequest request, RunRecord run)
    {
        int after = int.TryParse(request.Query["after"], out int given) ? given : 0;
        return Detail(run, after);
    }

    private IResult DownloadInput(RunRecord run) => Download(store.Blobs.Open(new BlobKey(run.Id, BlobKey.Job)), run);

    private IResult DownloadResult(RunRecord run) => Download(_service.OpenResult(run), run);

    private IResult DownloadAnalysis(RunRecord run) =>
        !run.IsOpen && store.OpenAnalysis(run.Id) is { } analysis
            ? Download(analysis, run)
            : ErrorBody.Reply(Status404NotFound, $"The run {run.Name} has no analysis.");

    private IResult Cancel(RunRecord run)
    {
        _service.Cancel(run);
        return Detail(run);
    }

    // Only the limits and the outputs may change: the checkpoints belong to the other settings.
    private IResult Continue(HttpRequest request, RunRecord run)
    {
        RunSettings limits = SettingsFormat.Read(request.Query["settings"].FirstOrDefault() ?? run.Settings);
        RunSettings settings = SettingsFormat.Read(run.Settings) with
        {
            MaxIterations = limits.MaxIterations,
            TimeLimitSeconds = limits.TimeLimitSeconds,
        };
        store.Runs.Reopen(run.Id, SettingsFormat.Write(settings), OutputsOf(request) ?? run.Outputs);
        return Detail(run);
    }

    private IResult Remove(RunRecord run)
    {
        // Whoever has cancelled a run and now removes it has no use for its last iteration.
        if (run is { IsOpen: true, CancelRequested: true })
            _service.Stop(run, Status.Cancelled, wait: null);
        if (!store.Runs.Remove(run.Id))
            return ErrorBody.Reply(Status409Conflict, $"The run {run.Name} has not ended. Cancel it first.");
        return Detail(run);
    }

    private IResult Detail(RunRecord run, int after = int.MaxValue)
    {
        IterationRow[] history = [.. store.Runs.History(run.Id, after)];
        bool hasMaster = !run.IsOpen || store.Presence.HasMaster();
        var status = RunStatus.Of(run, run.WaitAmong(hasMaster));
        var detail = new RunDetail(status, run.Format, run.Fingerprint, run.Settings, run.Outputs, history);
        return Reply.Json(detail, ApiJson.Default.RunDetail);
    }

    private static string? OutputsOf(HttpRequest request) =>
        request.Query.TryGetValue("outputs", out var given)
            ? string.Concat(given.ToString().Where(c => !char.IsControl(c)))
            : null;

    private static async Task Upload(HttpRequest request, Stream blob)
    {
        var buffer = new byte[BufferBytes];
        try
        {
            while (await request.Body.ReadAsync(buffer) is int count and > 0)
                blob.Write(buffer, 0, count);
        }
        catch (StoreUnavailableException)
        {
            // A client that is cut off in the middle of its body never reads the reason, and tries again.
            await request.Body.CopyToAsync(Stream.Null);
            throw;
        }
    }

    private static IResult Download(Stream? blob, RunRecord run)
    {
        if (blob is null)
        {
            string reason = $"The run {run.Name} is {run.State}, and has no result. {run.Note}";
            return ErrorBody.Reply(Status409Conflict, reason.TrimEnd());
        }
        return new SizedDownload(blob);
    }

    /// <summary>With its length, so that the client can make room once.</summary>
    private sealed class SizedDownload(Stream blob) : IResult
    {
        public async Task ExecuteAsync(HttpContext httpContext)
        {
            httpContext.Response.ContentType = MediaTypeNames.Application.Octet;
            httpContext.Response.ContentLength = blob.Length;
            using (blob)
                await blob.CopyToAsync(httpContext.Response.Body, BufferBytes);
        }
    }
}
