using System.Diagnostics.CodeAnalysis;
using System.Net.Mime;
using Microsoft.AspNetCore.Http;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Http;

/// <summary>Moves bodies between the wire and the store, piece by piece. No thread waits for a client.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore's wait handle is never asked for.")]
internal sealed class Transfers(RunService service)
{
    private const int PieceBytes = 1 << 18;

    // Each holds a few parts in memory. The others wait before their first byte is asked for.
    private const int ParallelUploads = 8;
    private const int ParallelReads = 4;

    // A client that is frozen must not keep its place.
    private static readonly TimeSpan PieceTimeout = TimeSpan.FromMinutes(1);

    private readonly SemaphoreSlim _places = new(ParallelUploads);
    private readonly StoreThreads _reads = new(ParallelReads);

    /// <inheritdoc cref="RunService.SubmitAsync"/>
    public async Task<(RunRecord Run, bool IsSame)> SubmitAsync(Submission submission, HttpContext context)
    {
        await _places.WaitAsync(context.RequestAborted);
        try
        {
            return await service.SubmitAsync(submission, blob => ReceiveAsync(context, blob));
        }
        finally
        {
            _places.Release();
        }
    }

    /// <summary>With its length, so that the client can tell that it is whole.</summary>
    public IResult Download(Stream blob, Action? onDamage = null) => new SizedDownload(blob, _reads, onDamage);

    private static async Task<int> FillAsync(byte[] piece, HttpContext context)
    {
        using var timeout = new CancellationTokenSource(PieceTimeout);
        try
        {
            return await context.Request.Body.ReadAtLeastAsync(piece, piece.Length, false, timeout.Token);
        }
        catch (OperationCanceledException) when (timeout.IsCancellationRequested)
        {
            // If the client wakes, it finds the connection broken, and tries again.
            context.Abort();
            throw new BadHttpRequestException("The upload has stalled.");
        }
    }

    private async Task ReceiveAsync(HttpContext context, Stream blob)
    {
        var piece = new byte[PieceBytes];
        try
        {
            while (await FillAsync(piece, context) is int count and > 0)
                await service.Writes.RunAsync(() => blob.Write(piece, 0, count));
        }
        catch (StoreUnavailableException)
        {
            // A client that is cut off in the middle of its body never reads the reason, and tries again.
            while (await FillAsync(piece, context) > 0) { }
            throw;
        }
    }

    private sealed class SizedDownload(Stream blob, StoreThreads reads, Action? onDamage) : IResult
    {
        public async Task ExecuteAsync(HttpContext httpContext)
        {
            httpContext.Response.ContentType = MediaTypeNames.Application.Octet;
            httpContext.Response.ContentLength = blob.Length;
            var piece = new byte[PieceBytes];
            using (blob)
            {
                while (await reads.RunAsync(() => Fill(piece), httpContext.RequestAborted) is int count and > 0)
                    await httpContext.Response.Body.WriteAsync(piece.AsMemory(0, count), httpContext.RequestAborted);
            }
        }

        private int Fill(byte[] piece)
        {
            try
            {
                return blob.ReadAtLeast(piece, piece.Length, throwOnEndOfStream: false);
            }
            catch (InvalidDataException error) when (onDamage is not null)
            {
                onDamage();
                throw new StoreUnavailableException("A stored file was damaged, and is written again.", error);
            }
        }
    }
}
