namespace Pilm.Networks.Input;

/// <summary>Finds a network's points by the ids that another file gives them.</summary>
internal sealed class DeclaredPoints(Network network)
{
    public const int None = -1;

    public int Find(string id)
    {
        int point = network.Ids.Find(id);

        // Our own tables put an apostrophe before an id that a spreadsheet would run as a formula.
        if (point == None && id.StartsWith('\''))
            point = network.Ids.Find(id[1..]);
        return point != None && network.Points[point].IsDeclared ? point : None;
    }
}
