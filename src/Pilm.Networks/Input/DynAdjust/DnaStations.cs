namespace Pilm.Networks.Input.DynAdjust;

/// <summary>Reads a DNA station file.</summary>
internal static class DnaStations
{
    public static void Read(DnaLines lines, StationList stations, Source source)
    {
        while (lines.Read())
        {
            DnaColumns columns = lines.Columns;
            lines.Align(columns.StationCoordinate(2), columns.StationName);
            string Text(Range field) => lines[field].Trim().ToString();

            var text = new StationText(
                lines.Number,
                Text(columns.StationName),
                lines[columns.Constraints].TrimEnd().ToString(),
                Text(columns.StationType),
                [
                    Text(columns.StationCoordinate(0)),
                    Text(columns.StationCoordinate(1)),
                    Text(columns.StationCoordinate(2)),
                ],
                Text(columns.Zone)
            );
            stations.Add(text, lines.Frame, source);
        }
    }
}
