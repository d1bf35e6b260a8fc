# From the repository's root: docker build -f deploy/Dockerfile -t pilm .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Pilm.Cli -c Release -o /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
USER 1654
EXPOSE 4053 8051
ENTRYPOINT ["/app/pilm"]
