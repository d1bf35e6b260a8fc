namespace Pilm.Cluster.Wire;

/// <summary>Reads pieces that are all in memory.</summary>
internal sealed class JoinedStream(ReadOnlyMemory<byte>[] pieces) : PieceReader(pieces.Sum(piece => (long)piece.Length))
{
    private int _next;

    protected override ReadOnlyMemory<byte> NextPiece() => pieces[_next++];
}
