using System.Net;
using Pilm.Cluster.Storage;
using Pilm.Model;

namespace Pilm.Cli.Http;

/// <summary>Streams a job into a request without a copy in memory, and reports each piece that leaves.</summary>
internal sealed class JobContent(Job job, long bytes, Action progress) : HttpContent
{
    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
        SerializeToStreamAsync(stream, context, CancellationToken.None);

    protected override Task SerializeToStreamAsync(
        Stream stream,
        TransportContext? context,
        CancellationToken cancellationToken
    ) =>
        Task.Run(
            () =>
            {
                using var reporting = new Reporting(stream, progress, cancellationToken);
                job.Write(reporting);
            },
            cancellationToken
        );

    protected override bool TryComputeLength(out long length)
    {
        length = bytes;
        return true;
    }

    // Only an asynchronous write can be called off when the node freezes.
    private sealed class Reporting(Stream next, Action progress, CancellationToken cancellation) : OneWayStream
    {
        private readonly byte[] _piece = new byte[1 << 18];

        public override bool CanWrite => true;

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            for (int count; (count = Math.Min(buffer.Length, _piece.Length)) > 0; buffer = buffer[count..])
            {
                buffer[..count].CopyTo(_piece);
                next.WriteAsync(_piece, 0, count, cancellation).GetAwaiter().GetResult();
                progress();
            }
        }
    }
}
