using System.Net;
using Pilm.Cluster.Wire;

namespace Pilm.Cli.Http;

/// <summary>Streams a body into a request without a copy in memory, and reports how much has left.</summary>
internal sealed class StreamedContent(Action<Stream> write, long bytes, Action<long> progress) : HttpContent
{
    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
        SerializeToStreamAsync(stream, context, CancellationToken.None);

    protected override Task SerializeToStreamAsync(
        Stream stream,
        TransportContext? context,
        CancellationToken cancellationToken
    ) => Task.Run(() => Write(stream, cancellationToken), cancellationToken);

    protected override bool TryComputeLength(out long length)
    {
        length = bytes;
        return true;
    }

    private void Write(Stream stream, CancellationToken cancellation)
    {
        using var reporting = new ProgressStream(stream, progress, cancellation);
        write(reporting);
    }

    // Only an asynchronous write can be called off when the node freezes.
    private sealed class ProgressStream(Stream next, Action<long> progress, CancellationToken cancellation)
        : OneWayStream
    {
        // Small enough to leave before the timeout on a slow link.
        private const int PieceBytes = 1 << 18;

        private readonly byte[] _piece = new byte[PieceBytes];

        public override bool CanWrite => true;

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            while (!buffer.IsEmpty)
            {
                int count = Math.Min(buffer.Length, PieceBytes);
                buffer[..count].CopyTo(_piece);
                next.WriteAsync(_piece, 0, count, cancellation).GetAwaiter().GetResult();
                Position += count;
                progress(Position);
                buffer = buffer[count..];
            }
        }
    }
}
