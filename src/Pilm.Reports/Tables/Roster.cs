using System.Text.Json.Nodes;
using Pilm.Networks;
using Pilm.Sparse;

namespace Pilm.Reports.Tables;

/// <summary>
/// The points whose ids and descriptions a page holds. The first are the rows of its table of points, and the others
/// are only named by other tables.
/// </summary>
internal sealed class Roster
{
    private const int Absent = -1;

    private readonly Network _network;
    private readonly List<int> _points = [];
    private readonly int[] _indexOf;

    public Roster(Network network, int[] rows)
    {
        _network = network;
        _indexOf = Indices.Filled(network.Points.Length, Absent);
        foreach (int point in rows)
            Include(point);
    }

    public int IndexOf(int point) => _indexOf[point];

    public void Include(int point)
    {
        if (_indexOf[point] != Absent)
            return;
        _indexOf[point] = _points.Count;
        _points.Add(point);
    }

    public JsonObject ToJson() =>
        new() { ["id"] = Pack(_network.Ids), ["description"] = Pack(_network.Descriptions.Texts) };

    // Each text ends in a zero, so one of its own becomes a blank.
    private string Pack(IdTable texts)
    {
        if (texts.Count == 0)
            return "";
        var bytes = new byte[_points.Sum(point => TextOf(point).Length + 1)];
        int at = 0;
        foreach (int point in _points)
        {
            ReadOnlySpan<byte> text = TextOf(point);
            text.Replace(bytes.AsSpan(at), (byte)0, (byte)' ');
            at += text.Length + 1;
        }
        return Packing.Bytes(bytes);

        ReadOnlySpan<byte> TextOf(int point) => point < texts.Count ? texts.Bytes(point) : [];
    }
}
