using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Reply = Microsoft.AspNetCore.Http.Results;

namespace Pilm.Cli.Http;

/// <summary>The routes under /api/v1/runs. Each may be repeated safely, as a client does when a node dies under it.</summary>
internal sealed class RunRoutes(RunStore store)
{
    private const string Route = "/api/v1/runs/{name}";
    private const int CopyBytes = 1 << 18;

    private readonly RunDesk _desk = new(store);

    public void Map(WebApplication app)
    {
        app.MapPut(Route, Handle(SubmitAsync));
        app.MapGet(
            Route,
            ForRun((request, run) => Detail(run, int.TryParse(request.Query["after"], out int after) ? after : 0))
        );
        app.MapGet(
            $"{Route}/input",
            ForRun((_, run) => Download(store.Blobs.Open(new BlobKey(run.Id, BlobKey.Job)), run))
        );
        app.MapGet($"{Route}/result", ForRun((_, run) => Download(_desk.OpenResult(run), run)));
        app.MapPost(
            $"{Route}/cancel",
            ForRun(
                (_, run) =>
                {
                    store.Runs.RequestCancel(run.Id);
                    return Detail(run);
                }
            )
        );
        app.MapPost(
            $"{Route}/continue",
            ForRun(
                (request, run) =>
                {
                    // Only the limits may change: the checkpoints belong to the other settings.
                    var limits = SettingsFormat.Read(request.Query["settings"].FirstOrDefault() ?? run.Settings);
                    store.Runs.Reopen(
                        run.Id,
                        SettingsFormat.Write(
                            SettingsFormat.Read(run.Settings) with
                            {
                                MaxIterations = limits.MaxIterations,
                                TimeLimitSeconds = limits.TimeLimitSeconds,
                            }
                        )
                    );
                    return Detail(run);
                }
            )
        );
        app.MapDelete(
            Route,
            ForRun(
                (_, run) =>
                    store.Runs.Remove(run.Id)
                        ? Detail(run)
                        : NodeServer.Refuse(409, $"The run {run.Name} has not ended. Cancel it first.")
            )
        );
    }

    private static RequestDelegate Handle(Func<HttpRequest, string, Task<IResult>> handle) =>
        async context =>
        {
            string name = (string)context.Request.RouteValues["name"]!;
            await (
                RunDesk.IsName(name)
                    ? await handle(context.Request, name)
                    : NodeServer.Refuse(400, $"A run's name must be {RunDesk.NameRule}.")
            ).ExecuteAsync(context);
        };

    private static IResult Download(Stream? stream, RunRecord run) =>
        stream is null
            ? NodeServer.Refuse(409, $"The run {run.Name} is {run.State}, and has no result. {run.Note}".TrimEnd())
            : Reply.Stream(async body =>
            {
                using (stream)
                    await stream.CopyToAsync(body, CopyBytes);
            });

    private RequestDelegate ForRun(Func<HttpRequest, RunRecord, IResult> handle) =>
        Handle(
            (request, name) =>
                Task.FromResult(
                    store.Runs.Find(name) is { } run
                        ? handle(request, run)
                        : NodeServer.Refuse(404, $"There is no run named {name}.")
                )
        );

    private async Task<IResult> SubmitAsync(HttpRequest request, string name)
    {
        if (request.Query["format"] is not [{ } format] || !RunDesk.IsName(format))
            return NodeServer.Refuse(400, "The query must name the job's format.");
        var settings = SettingsFormat.Read(request.Query["settings"].FirstOrDefault() ?? "{}");
        string outputs = string.Concat(request.Query["outputs"].ToString().Where(c => !char.IsControl(c)));
        var (run, isSame) = await _desk.SubmitAsync(name, format, settings, outputs, async blob =>
        {
            var buffer = new byte[CopyBytes];
            for (int count; (count = await request.Body.ReadAsync(buffer)) > 0; )
                blob.Write(buffer, 0, count);
        });
        return isSame ? Detail(run) : NodeServer.Refuse(409, ClusterClient.NameTaken(name));
    }

    private IResult Detail(RunRecord run, int after = int.MaxValue) =>
        Reply.Json(
            new RunDetail(
                RunStatus.Of(run),
                run.Format,
                run.Fingerprint,
                run.Settings,
                run.Outputs,
                [.. store.Runs.History(run.Id, after)]
            ),
            ApiJson.Default.RunDetail
        );
}
