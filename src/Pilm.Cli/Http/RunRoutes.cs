using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Pilm.Cli.Node;
using Pilm.Cli.Runs;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Jobs;
using static Microsoft.AspNetCore.Http.StatusCodes;
using Reply = Microsoft.AspNetCore.Http.Results;

namespace Pilm.Cli.Http;

/// <summary>
/// The routes under /api/v1/runs. Each may be repeated safely, as a client does when a node dies under it. None calls
/// the store on a thread of the pool.
/// </summary>
internal sealed class RunRoutes
{
    private const string Route = "/api/v1/runs/{name}";

    private readonly RunStore _store;
    private readonly RunService _service;
    private readonly Transfers _transfers;
    private readonly ResultDesk _desk;

    public RunRoutes(NodeSettings node, RunStore store)
    {
        _store = store;
        _service = new RunService(store);
        _transfers = new Transfers(_service);
        _desk = new ResultDesk(node, store);
    }

    public void Map(WebApplication app)
    {
        app.MapPut(Route, ForName(SubmitAsync));
        app.MapGet(Route, ForRun(Show));
        app.MapGet($"{Route}/problems", ForRun((_, run) => ShowProblems(run)));
        app.MapPost($"{Route}/files", ForRunAsync(AskForFilesAsync));
        app.MapGet($"{Route}/files/{{file}}", ForRun(DownloadFile));
        app.MapGet($"{Route}/input", ForRun((_, run) => DownloadInput(run)));
        app.MapGet($"{Route}/result", ForRun((_, run) => Download(_service.OpenResult(run), run)));
        app.MapGet($"{Route}/analysis", ForRun((_, run) => DownloadAnalysis(run)));
        app.MapPost($"{Route}/cancel", ForRun((_, run) => Cancel(run)));
        app.MapPost($"{Route}/continue", ForRun(Continue));
        app.MapDelete(Route, ForRunAsync((_, run) => _service.Writes.RunAsync(() => Remove(run))));
    }

    private static RequestDelegate ForName(Func<HttpRequest, string, Task<IResult>> handle) =>
        async context =>
        {
            string name = (string)context.Request.RouteValues["name"]!;
            IResult reply = RunService.IsName(name)
                ? await handle(context.Request, name)
                : ErrorBody.Reply(Status400BadRequest, $"A run's name must be {RunService.NameRule}.");
            await reply.ExecuteAsync(context);
        };

    private RequestDelegate ForRun(Func<HttpRequest, RunRecord, IResult> handle) =>
        ForRunAsync((request, run) => Task.FromResult(handle(request, run)));

    // Up to its first wait, the handler may block.
    private RequestDelegate ForRunAsync(Func<HttpRequest, RunRecord, Task<IResult>> handle)
    {
        Task<IResult> FindAndHandle(HttpRequest request, string name)
        {
            if (_store.Runs.Find(name) is not { } run)
                return Task.FromResult(ErrorBody.Reply(Status404NotFound, $"There is no run named {name}."));
            return request.Query.TryGetValue("fingerprint", out var expected) && expected != run.Fingerprint
                ? Task.FromResult(ErrorBody.Reply(Status409Conflict, RunService.Replaced(name)))
                : handle(request, run);
        }
        return ForName((request, name) => LookAsync(request, () => FindAndHandle(request, name)).Unwrap());
    }

    private Task<T> LookAsync<T>(HttpRequest request, Func<T> look)
    {
        return _service.Looks.RunAsync(LookInTables, request.HttpContext.RequestAborted);

        T LookInTables()
        {
            _store.EnsureSchema();
            return look();
        }
    }

    private async Task<IResult> SubmitAsync(HttpRequest request, string name)
    {
        if (request.Query["format"] is not [{ } format] || !RunService.IsName(format) || format == RunRecord.Refused)
            return ErrorBody.Reply(Status400BadRequest, "The query must name the job's format.");
        RunSettings settings = SettingsFormat.Read(request.Query["settings"].FirstOrDefault() ?? "{}");
        var submission = new Submission(name, format, settings, OutputsOf(request) ?? "")
        {
            Fingerprint = request.Query["fingerprint"].FirstOrDefault(),
        };

        // A client that waits for leave to send its body is spared the upload.
        await LookAsync(request, () =>
        {
            _service.CheckSize(submission.SizeAt(request.ContentLength ?? 0), settings);
            return true;
        });
        var (run, isSame) = await _transfers.SubmitAsync(submission, request.HttpContext);
        return isSame
            ? await LookAsync(request, () => Detail(run))
            : ErrorBody.Reply(Status409Conflict, ClusterClient.NameTaken(name));
    }

    private IResult Show(HttpRequest request, RunRecord run)
    {
        int after = int.TryParse(request.Query["after"], out int given) ? given : 0;
        return Detail(run, after);
    }

    private IResult ShowProblems(RunRecord run) =>
        Reply.Json(new RunInput(_store, run).ReadProblems(), ApiJson.Default.StringArray);

    private async Task<IResult> AskForFilesAsync(HttpRequest request, RunRecord run)
    {
        var wish = FilesWish.Of(request.Query, OutputsOf(request) ?? run.Outputs);
        return Reply.Json(await _desk.Answer(run, wish), ApiJson.Default.FilesAnswer);
    }

    private IResult DownloadFile(HttpRequest request, RunRecord run)
    {
        string name = (string)request.RouteValues["file"]!;
        var files = new StoredFiles(_store.Blobs, run);
        return
            long.TryParse(request.Query["edition"], out long edition)
            && RunFiles.OfCluster.Contains(name)
            && files.Open(edition, name) is { } file
            ? _transfers.Download(file, onDamage: () => files.Discard(edition, name))
            : ErrorBody.Reply(Status404NotFound, $"The run {run.Name} has no such file in that edition.");
    }

    private IResult DownloadInput(RunRecord run) =>
        run.IsUnread || run.IsRefused
            ? ErrorBody.Reply(Status409Conflict, $"The files of the run {run.Name} have not been read into a job.")
            : Download(_store.Blobs.Open(new RunInput(_store, run).Key), run);

    private IResult DownloadAnalysis(RunRecord run) =>
        !run.IsOpen && _store.OpenAnalysis(run.Id) is { } analysis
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
        if (!run.IsRefused)
            _store.Runs.Reopen(run.Id, SettingsFormat.Write(settings), OutputsOf(request) ?? run.Outputs);
        return Detail(run);
    }

    private IResult Remove(RunRecord run)
    {
        // Whoever has cancelled a run and now removes it has no use for its last iteration.
        if (run is { IsOpen: true, CancelRequested: true })
            _service.Stop(run, Status.Cancelled, wait: null);
        if (!_store.Runs.Remove(run.Id))
            return ErrorBody.Reply(Status409Conflict, $"The run {run.Name} has not ended. Cancel it first.");
        return Detail(run);
    }

    private IResult Detail(RunRecord run, int after = int.MaxValue)
    {
        IterationRow[] history = [.. _store.Runs.History(run.Id, after)];
        bool hasMaster = !run.IsOpen || _store.Presence.HasMaster();
        var status = RunStatus.Of(run, run.WaitAmong(hasMaster));
        var detail = new RunDetail(status, run.Format, run.Fingerprint, run.Settings, run.Outputs, history);
        return Reply.Json(detail, ApiJson.Default.RunDetail);
    }

    private static string? OutputsOf(HttpRequest request) =>
        request.Query.TryGetValue("outputs", out var given)
            ? string.Concat(given.ToString().Where(c => !char.IsControl(c)))
            : null;

    private IResult Download(Stream? blob, RunRecord run) =>
        blob is null
            ? ErrorBody.Reply(Status409Conflict, RunService.NoResult(run.Name, run.State, run.Note))
            : _transfers.Download(blob);
}
