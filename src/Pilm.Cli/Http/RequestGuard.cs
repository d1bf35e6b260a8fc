using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using Pilm.Cli.Node;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using static Microsoft.AspNetCore.Http.StatusCodes;
using Endpoint = Pilm.Cluster.Nodes.Endpoint;

namespace Pilm.Cli.Http;

/// <summary>The middleware that every request passes: it checks who asks, and turns failures into refusals.</summary>
internal sealed class RequestGuard(HttpSettings http, Action<string> log)
{
    // These tell nothing about any run, and probes and browsers cannot send a token with them.
    private static readonly string[] OpenPaths = ["/healthz", "/readyz", "/"];

    public async Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        context.Response.Headers.XContentTypeOptions = "nosniff";
        IResult? refusal = http.Token is { } token ? CheckToken(context, token) : CheckSameSite(context.Request);
        try
        {
            if (refusal is null)
                await next(context);
        }
        catch (Exception error) when (!context.RequestAborted.IsCancellationRequested)
        {
            if (!IsExpected(error))
                log($"warning: a request failed: {RunTable.AsNote(Failures.Describe(error))}");

            // A download that has begun can only be broken off.
            if (context.Response.HasStarted)
                throw;
            context.Response.Clear();
            refusal = RefusalFor(error);
        }
        if (refusal is not null)
            await refusal.ExecuteAsync(context);
    }

    private static IResult? CheckToken(HttpContext context, string token)
    {
        // Digests are of equal length, so the time that the comparison takes tells nothing.
        byte[] given = Digest(context.Request.Headers.Authorization.ToString());
        bool matches = CryptographicOperations.FixedTimeEquals(given, Digest($"Bearer {token}"));
        if (matches || OpenPaths.Contains(context.Request.Path.Value))
            return null;
        context.Response.Headers.WWWAuthenticate = "Bearer";
        return ErrorBody.Reply(
            Status401Unauthorized,
            "The token is missing or wrong. Give it with --token-file or PILM_TOKEN."
        );
    }

    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    private static bool IsExpected(Exception error) =>
        error
            is StoreUnavailableException
                or BadHttpRequestException
                or InvalidDataException
                or InputException
                or JobTooLargeException
                or NodeTooSmallException;

    // A client waits out a 503, and gives up on the others.
    private static int StatusFor(StoreFault fault) =>
        fault switch
        {
            StoreFault.Away or StoreFault.InEarlierUse => Status503ServiceUnavailable,
            StoreFault.Full => Status507InsufficientStorage,
            StoreFault.Refusing => Status500InternalServerError,
        };

    // Without a token, a web page open on this machine must not be able to reach the node.
    private IResult? CheckSameSite(HttpRequest request)
    {
        bool isDnsRebinding = http.Endpoint.IsLoopback && !new Endpoint(request.Host.Host, 0).IsLoopback;
        bool isCrossOrigin = request.Headers.Origin is [{ } origin] && origin != $"{request.Scheme}://{request.Host}";
        if (isDnsRebinding || isCrossOrigin)
            return ErrorBody.Reply(Status403Forbidden, "Requests from other sites are refused.");
        return null;
    }

    private IResult RefusalFor(Exception error)
    {
        if (error is StoreUnavailableException unavailable)
            return ErrorBody.Reply(StatusFor(unavailable.Fault), unavailable.Wait.Reason);
        if (error is NodeTooSmallException)
            return ErrorBody.Reply(Status500InternalServerError, error.Message);
        if (error is JobTooLargeException)
            return ErrorBody.Reply(Status413PayloadTooLarge, $"{error.Message} A node's --memory sets what it offers.");
        if (error is BadHttpRequestException { StatusCode: Status413PayloadTooLarge })
        {
            string reason =
                $"The upload is larger than this node's limit of {http.MaxUploadMegabytes} MB (--max-upload).";
            return ErrorBody.Reply(Status413PayloadTooLarge, reason);
        }
        return ErrorBody.Reply(
            IsExpected(error) ? Status400BadRequest : Status500InternalServerError,
            Failures.Describe(error)
        );
    }
}
